package io.evenkeel.internal.gateway.kafka;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.gateway.feeds.FeedLogs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/**
 * Lets any gateway, active or standby, submit jobs and make requests such as cancellations. It writes them to the
 * pool's topics for the active gateway, and watches the ledger for the outcome.
 */
public final class Submissions {
    /** How long a request waits for the active gateway to have acted on it. */
    private static final Duration VERDICT_WAIT = Duration.ofSeconds(3);

    private static final Duration CATCH_UP_WAIT = Duration.ofSeconds(8);

    /** The most records in one write, so that Kafka can take them within the write's timeout. */
    private static final int RECORDS_AT_ONCE = 10_000;

    private final Connection connection;
    private final PoolView view;
    private final PoolWriter writer;

    public Submissions(Connection connection, PoolView view, PoolWriter writer) {
        this.connection = connection;
        this.view = view;
        this.writer = writer;
    }

    /**
     * Writes the jobs durably to Kafka, and then waits a few seconds at most for the ledger to have them. All the jobs
     * go to one partition, chosen by the first job's batch, which keeps them in order.
     */
    public void submit(List<Job> jobs) {
        Job first = jobs.get(0);
        int partition = partitionFor(first.getBatch().orElse(first.getId()));
        long last = write(jobs, job -> connection.codecs().record(Topic.JOBS, partition, job.getId(), job));
        awaitIntake(Map.of(partition, last + 1), VERDICT_WAIT);
    }

    /**
     * The jobs with these ids. An id is left out only if it is certain that no job with it has been acknowledged; if
     * that cannot be told, this throws {@link UnavailableException}.
     */
    public Map<String, StoredJob> find(Collection<String> ids) {
        Map<String, StoredJob> found = lookUp(ids);
        if (found.keySet().containsAll(ids)) {
            return found;
        }
        requireCaughtUp("job");
        return lookUp(ids);
    }

    /** Waits until the ledger has every job that has been acknowledged. Returns false if the wait timed out. */
    public boolean catchUp() {
        List<Long> ends;
        try {
            ends = view.link().offsets().ends(Topic.JOBS);
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        }
        return awaitIntake(
                IntStream.range(0, ends.size()).boxed().collect(toMap(partition -> partition, ends::get)),
                CATCH_UP_WAIT);
    }

    /** As {@link #find}, for a batch. */
    public Optional<BatchTally> findBatch(String name) {
        return view.state().jobs().batch(name).or(() -> {
            requireCaughtUp("batch");
            return view.state().jobs().batch(name);
        });
    }

    /** Cancels the jobs in this order. Returns whether that took effect in time. If not, it takes effect later. */
    public boolean cancel(List<String> ids, Optional<String> user) {
        return ids.isEmpty()
                || awaitRequest(
                        write(
                                ids,
                                id -> connection
                                        .codecs()
                                        .record(Topic.REQUESTS, RequestKind.CANCEL.name(), cancellation(id, user))),
                        CATCH_UP_WAIT);
    }

    /** Cancels one job, with a shorter wait than for a list. Returns whether that took effect in time. */
    public boolean cancel(String id, Optional<String> user) {
        return awaitRequest(writer.request(cancellation(id, user)), VERDICT_WAIT);
    }

    /** Sends a request, and returns whether it took effect in time. If not, it takes effect later. */
    public boolean request(RequestKind kind, String subject) {
        return awaitRequest(writer.request(kind, subject), VERDICT_WAIT);
    }

    /** Changes a queue's settings, and returns whether that took effect in time. If not, it takes effect later. */
    public boolean change(QueueEntry queue) {
        return awaitRequest(
                writer.request(new Request(RequestKind.QUEUE, queue.getName(), queue, 0L, null, null, null)),
                VERDICT_WAIT);
    }

    /** Sends a request, and returns whether it took effect in time. If not, it takes effect later. */
    public boolean request(RequestKind kind, String feed, FeedPlaces places) {
        return awaitRequest(writer.request(new Request(kind, feed, null, 0L, places, null, null)), VERDICT_WAIT);
    }

    /** See {@link FeedLogs#search}. Throws {@link UnavailableException} unless every partition answers. */
    public List<Position> search(String feed, long sinceMs) {
        try {
            return view.link().feeds().logs().search(feed, sinceMs);
        } catch (KafkaException e) {
            throw new UnavailableException("not every partition of " + feed + " answers: " + connection.describe(e));
        }
    }

    private static Request cancellation(String id, Optional<String> user) {
        return new Request(RequestKind.CANCEL, id, null, 0L, null, null, user.orElse(null));
    }

    private boolean awaitRequest(long offset, Duration limit) {
        return view.awaitCommit(() -> Positions.committed(view.state(), Input.REQUESTS.topic(), 0) > offset, limit);
    }

    private void requireCaughtUp(String missing) {
        if (!catchUp()) {
            throw new UnavailableException("the " + missing
                    + " is not in the ledger, but may be among those that are still to be taken in; "
                    + view.held().values().stream().findFirst().orElse("the backlog is full, or no gateway is active"));
        }
    }

    /** The records must be for one partition. Returns the offset of the last. */
    private <T> long write(List<T> values, Function<T, ProducerRecord<byte[], byte[]>> toRecord) {
        long last = -1;
        for (int from = 0; from < values.size(); from += RECORDS_AT_ONCE) {
            List<RecordMetadata> written =
                    writer.write(values.subList(from, Math.min(values.size(), from + RECORDS_AT_ONCE)).stream()
                            .map(toRecord)
                            .toList());
            last = written.get(written.size() - 1).offset();
        }
        return last;
    }

    /** The key's own partition, or else the next that is neither held up nor stalled. */
    private int partitionFor(String key) {
        int count = view.link().offsets().partitions(Topic.JOBS).size();
        int own = Topic.partitionOf(key, count);
        Set<TopicPartition> stalled = view.stalled();
        return IntStream.range(own, own + count)
                .map(partition -> partition % count)
                .filter(partition -> !view.held().containsKey(partition)
                        && !stalled.contains(Topic.JOBS.partition(connection.pool(), partition)))
                .findFirst()
                .orElse(own);
    }

    private Map<String, StoredJob> lookUp(Collection<String> ids) {
        Map<String, StoredJob> found = new LinkedHashMap<>();
        ids.forEach(id -> view.state().jobs().get(id).ifPresent(job -> found.put(id, job)));
        return found;
    }

    private boolean awaitIntake(Map<Integer, Long> ends, Duration limit) {
        return view.awaitCommit(
                () -> ends.entrySet().stream()
                        .allMatch(end ->
                                Positions.committed(view.state(), Input.JOBS.topic(), end.getKey()) >= end.getValue()),
                limit);
    }
}
