package io.evenkeel.internal.consumer.host;

import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.FeedStart;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import org.apache.kafka.common.IsolationLevel;

/**
 * What a consumer asks of each of its feeds.
 *
 * @param reset its {@code auto.offset.reset}, which Kafka has found valid
 * @param patternPeriodMs how often it looks for new topics that match its pattern
 */
public record FeedTerms(
        String group,
        Order order,
        String reset,
        IsolationLevel isolation,
        long maxPollIntervalMs,
        long patternPeriodMs) {
    private static final String BY_DURATION = "by_duration:";

    /** Which records are handed out one after the other. */
    public enum Order {
        KEY,
        PARTITION,
        NONE
    }

    boolean needsOffsets() {
        return reset.equals("none");
    }

    /**
     * The feed for a topic. A topic that is {@code newer} than the subscription is read from its start, whatever
     * {@code reset} says, because all its records came after the subscription.
     */
    FeedSpec describe(String topic, boolean newer) {
        return FeedSpec.newBuilder()
                .setTopic(topic)
                .setGroup(group)
                .setPolled(true)
                .setOrdered(order != Order.NONE)
                .setByPartition(order == Order.PARTITION)
                .setStart(reset.equals("latest") && !newer ? FeedStart.LATEST : FeedStart.EARLIEST)
                .setLookBackMs(
                        reset.startsWith(BY_DURATION)
                                ? Duration.parse(reset.substring(BY_DURATION.length()))
                                        .toMillis()
                                : null)
                .setTemplate(Job.newBuilder().setType("consumer").build())
                .build();
    }
}
