package io.evenkeel.internal.simulator;

import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.Log;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A topic that the active gateway takes in: partitions of records with timestamps, whose leaders come and go. */
final class VirtualTopic<T> {
    /** A record. Its producer set the timestamp, and it reached the broker at {@code appendedAt}. */
    record Entry<T>(T value, long timestampMs, int leaderEpoch, long appendedAt) {}

    private final List<List<Entry<T>>> logs;
    private final int[] leaderEpochs;
    private final long[] leaderlessUntil;
    private final LongSupplier clock;
    private String id;

    VirtualTopic(String id, int partitions, LongSupplier clock) {
        this.id = id;
        this.clock = clock;
        logs = Stream.<List<Entry<T>>>generate(ArrayList::new).limit(partitions).toList();
        leaderEpochs = new int[partitions];
        leaderlessUntil = new long[partitions];
    }

    TopicLayout layout() {
        return new TopicLayout(id, logs.size());
    }

    int partitionOf(String key) {
        return Topic.partitionOf(key, logs.size());
    }

    List<Entry<T>> log(int partition) {
        return logs.get(partition);
    }

    /**
     * Appends a record. This works even without a leader, as if the record had arrived just before the leader was lost.
     */
    void append(int partition, T value, long timestampMs) {
        logs.get(partition).add(new Entry<>(value, timestampMs, leaderEpochs[partition], clock.getAsLong()));
    }

    /** Deletes the topic, and makes it again. */
    void remake() {
        id += " again";
        logs.forEach(List::clear);
    }

    /** Leaves the partition without a leader for this long. A time of 0 gives it a new leader at once. */
    void loseLeader(int partition, long millis) {
        leaderlessUntil[partition] = clock.getAsLong() + millis;
        leaderEpochs[partition]++;
    }

    boolean hasLeader(int partition) {
        return clock.getAsLong() >= leaderlessUntil[partition];
    }

    /** Answers the coordinator's question about a partition. Returns empty while the partition has no leader. */
    Optional<Log> answer(Question question) {
        List<Entry<T>> log = logs.get(question.partition());
        int found = question.isEndOnly()
                ? log.size()
                : IntStream.range(0, log.size())
                        .filter(offset -> log.get(offset).timestampMs() >= question.searchMs())
                        .findFirst()
                        .orElse(log.size());
        return Optional.of(new Log(id, 0, log.size(), leaderEpochs[question.partition()], found))
                .filter(unused -> hasLeader(question.partition()));
    }
}
