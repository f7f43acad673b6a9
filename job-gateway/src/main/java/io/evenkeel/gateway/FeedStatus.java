package io.evenkeel.gateway;

import java.util.Optional;

/** One feed of the pool, as a gateway last saw it. */
public final class FeedStatus {
    private final String topic;
    private final Optional<String> problem;
    private final long backlog;

    FeedStatus(String topic, Optional<String> problem, long backlog) {
        this.topic = topic;
        this.problem = problem;
        this.backlog = backlog;
    }

    public String topic() {
        return topic;
    }

    /** Why it, or one of its partitions, is not being read. */
    public Optional<String> problem() {
        return problem;
    }

    /** The records that have been taken in, and have not ended. */
    public long backlog() {
        return backlog;
    }

    @Override
    public String toString() {
        return topic + ": " + problem.orElse("being read");
    }
}
