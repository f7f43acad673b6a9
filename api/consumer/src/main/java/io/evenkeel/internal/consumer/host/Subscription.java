package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.schemas.FeedSpec;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/** The topics that one consumer has asked for, by their names or by a pattern, and those that have been found. */
public final class Subscription {
    final Set<String> names;
    final @Nullable Pattern pattern;
    final FeedTerms terms;
    final Waiter waiter;

    /**
     * The topics that existed at the first look-up, or null before it. Only the host's thread uses this field and
     * {@code lookAt}.
     */
    @Nullable
    Set<String> firstTopics;

    long lookAt = Long.MIN_VALUE;

    private final AtomicReference<@Nullable KafkaException> failure = new AtomicReference<>();
    private volatile @Nullable Map<String, FeedSpec> feeds;

    private Subscription(Set<String> names, @Nullable Pattern pattern, FeedTerms terms, Waiter waiter) {
        this.names = names;
        this.pattern = pattern;
        this.terms = terms;
        this.waiter = waiter;
    }

    public static Subscription toNames(Collection<String> names, FeedTerms terms, Waiter waiter) {
        return new Subscription(Set.copyOf(names), null, terms, waiter);
    }

    public static Subscription toPattern(Pattern pattern, FeedTerms terms, Waiter waiter) {
        return new Subscription(Set.of(), pattern, terms, waiter);
    }

    public Set<String> topics() {
        Map<String, FeedSpec> found = feeds;
        return pattern == null || found == null ? names : found.keySet();
    }

    /** The feeds that have been found, by topic. Null until Kafka has been asked. */
    public @Nullable Map<String, FeedSpec> feeds() {
        return feeds;
    }

    public boolean hasFailure() {
        return failure.get() != null;
    }

    /** Throws the error for which the last look-up left a topic out, if there is one, and clears it. */
    public void throwFailure() {
        KafkaException reason = failure.getAndSet(null);
        if (reason != null) {
            throw reason;
        }
    }

    void onLook(Map<String, FeedSpec> found, @Nullable KafkaException reason) {
        feeds = Map.copyOf(found);
        failure.set(reason);
        waiter.nudge();
    }
}
