package io.evenkeel.gateway;

import java.util.Optional;
import java.util.OptionalLong;

/** One feed of the pool, as a gateway last saw it. */
public final class FeedStatus {
    private final String topic;
    private final Optional<String> problem;
    private final long backlog;
    private final OptionalLong lag;

    FeedStatus(String topic, Optional<String> problem, long backlog, OptionalLong lag) {
        this.lag = lag;
        this.topic = topic;
        this.problem = problem;
        this.backlog = backlog;
    }

    public String topic() {
        return topic;
    }

    /** Why the feed, or one of its partitions, is not being read. */
    public Optional<String> problem() {
        return problem;
    }

    /** The records that have been taken in, and have not ended. */
    public long backlog() {
        return backlog;
    }

    /** The records that have not ended, whether they have been read or not. Empty while that is not known. */
    public OptionalLong lag() {
        return lag;
    }

    @Override
    public String toString() {
        return topic + ": " + problem.orElse("being read");
    }
}
