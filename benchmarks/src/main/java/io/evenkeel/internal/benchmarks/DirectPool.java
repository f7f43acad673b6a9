package io.evenkeel.internal.benchmarks;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.worker.Worker;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** An ordered direct feed of a {@link WorkTopic}, with its replies and otherwise at default settings. */
final class DirectPool {
    static final String TYPE = "timed";

    /** The same 30 cores as {@link Peer#CORES}, in small nodes. */
    static final List<Integer> SMALL_NODES = Collections.nCopies(15, 2);

    final WorkTopic work;

    private final JobPool pool;

    /** Without levelling, each partition stays whole on the node that first got it. */
    DirectPool(Lifetime lifetime, Connection connection, WorkTopic work, List<Integer> cores, boolean levelling) {
        this(lifetime, connection, work, cores, levelling, worker -> worker.handler(handlerOf(work)));
    }

    DirectPool(
            Lifetime lifetime,
            Connection connection,
            WorkTopic work,
            List<Integer> cores,
            boolean levelling,
            UnaryOperator<Worker.Builder> handlers) {
        this.work = work;
        Feed feed = Feed.of(work.name(), TYPE).direct().ordered().repliesTo(work.replyTopic());
        // A gateway that opens steps only on request never moves a slot.
        pool = lifetime.start(() -> new JobPool(
                connection,
                gateway -> levelling ? gateway.feed(feed) : gateway.feed(feed).interval(Duration.ZERO),
                cores,
                handlers));
        SharedBroker.await(
                "the leases",
                () -> pool.view().feeds().stream()
                        .anyMatch(state -> state.isLeasedOut(cores.size(), work.partitions())));
    }

    static JobHandler handlerOf(WorkTopic work) {
        return RecordHandler.of(TYPE, new ByteArrayDeserializer(), new ByteArrayDeserializer(), work::work);
    }

    /** The nodes that have slots of each partition, on average. */
    double readers() {
        PoolState state = pool.view().state();
        return state.directFeeds().keySet().stream()
                .flatMap(feed -> state.leases(feed).stream())
                .mapToInt(partition -> partition.getHeld().size())
                .average()
                .orElseThrow();
    }
}
