package io.evenkeel.internal.benchmarks;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.executor.RecordHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.text.Columns;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * The records of a topic with few partitions, whose times are skewed and unknown. Each side gets its own copy of the
 * topic.
 */
final class FeedBenchmark {
    private static final int PARTITIONS = 4;
    private static final String REFERENCE = "share group";

    private FeedBenchmark() {}

    static Columns run(SharedBroker broker, List<String> arguments) {
        int records = arguments.isEmpty() ? Batch.SKEWED_JOBS : Integer.parseInt(arguments.get(0));
        List<Batch> batches = IntStream.rangeClosed(1, Figures.RUNS)
                .mapToObj(seed -> Batch.skewed(seed, records, Batch.SKEWED_MEAN_MS))
                .toList();
        Map<String, Function<Lifetime, Peer>> sides = new LinkedHashMap<>();
        sides.put(REFERENCE, lifetime -> KafkaGroups.shareGroup(lifetime, broker.newPool(), PARTITIONS, 1));
        sides.put("consumer group", lifetime -> KafkaGroups.consumerGroup(lifetime, broker.newPool(), PARTITIONS));
        sides.put("evenkeel, unordered", lifetime -> feed(lifetime, broker.newPool(), false));
        sides.put("evenkeel, ordered by key", lifetime -> feed(lifetime, broker.newPool(), true));

        Map<String, List<Double>> rows = new LinkedHashMap<>();
        sides.forEach((row, side) -> rows.put(row, BatchBenchmark.time(batches, side)));
        return BatchBenchmark.table(rows, REFERENCE);
    }

    /** With default settings. Its handler replies as the groups' consumers do. */
    private static Peer feed(Lifetime lifetime, Connection pool, boolean ordered) {
        WorkTopic work = new WorkTopic(lifetime, pool, PARTITIONS);
        Feed feed = Feed.of(work.name(), "timed");
        JobHandler handler =
                RecordHandler.of("timed", new ByteArrayDeserializer(), new ByteArrayDeserializer(), record -> {
                    work.run(record);
                    return null;
                });
        lifetime.start(
                () -> new JobPool(pool, gateway -> gateway.feed(ordered ? feed.ordered() : feed), Peer.CORES, handler));
        return work;
    }
}
