package io.evenkeel.internal.scheduling.logs;

import org.jspecify.annotations.Nullable;

/** A request for one partition's offsets from Kafka. Whoever asked it polls for the answer at each tick. */
public final class Question {
    /** The value of {@link #searchMs} when no timestamp is to be looked up. */
    public static final long NO_SEARCH = -1;

    /** A {@link #searchMs} later than every record, which therefore finds the end of the committed records. */
    public static final long AFTER_ALL = Long.MAX_VALUE;

    private final String topic;
    private final int partition;
    private final boolean endOnly;
    private final long searchMs;
    private @Nullable Log answer;
    private boolean withdrawn;

    Question(String topic, int partition, boolean endOnly, long searchMs) {
        this.topic = topic;
        this.partition = partition;
        this.endOnly = endOnly;
        this.searchMs = searchMs;
    }

    /** The name by which checkpoints know the topic. */
    public String topic() {
        return topic;
    }

    public int partition() {
        return partition;
    }

    /** Whether {@link Log#endingAt} answers it. */
    public boolean isEndOnly() {
        return endOnly;
    }

    /** The timestamp for {@link Log#found}. */
    public long searchMs() {
        return searchMs;
    }

    @Nullable
    Log answer() {
        return answer;
    }

    void settle(Log log) {
        answer = log;
    }

    void withdraw() {
        withdrawn = true;
    }

    boolean isWithdrawn() {
        return withdrawn;
    }
}
