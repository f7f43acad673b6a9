package io.evenkeel.internal.jobs.feeds;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.DeliveryEntry;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What became of a feed's record. Each record has exactly one delivery, which is made in the transaction that ends the
 * record's job.
 *
 * @param partial whether the record's value, and the headers that a reply does not need, have been left out
 * @param reply the handler's, if it gave one and did not fail
 * @param failure why the record was given up, if it was
 */
public record Delivery(
        String job,
        FeedRecord record,
        boolean partial,
        JobState state,
        @Nullable ByteBuffer reply,
        @Nullable String failure) {

    /** Spring Kafka's name for the header that a reply repeats. */
    public static final String CORRELATION_HEADER = "kafka_correlationId";

    /** Spring Kafka's name for the header that names a reply's partition. */
    public static final String REPLY_PARTITION_HEADER = "kafka_replyPartition";

    public static Delivery of(FeedRecord record, JobResult result, @Nullable ByteBuffer reply) {
        return result.getState() == JobState.SUCCEEDED
                ? new Delivery(result.getId(), record, false, result.getState(), reply, null)
                : new Delivery(
                        result.getId(),
                        record,
                        false,
                        result.getState(),
                        null,
                        result.getReason().orElse("its job was cancelled"));
    }

    public static Delivery of(DeliveryEntry entry) {
        return new Delivery(
                entry.getJob(),
                entry.getRecord(),
                entry.getPartial(),
                entry.getState(),
                entry.getReply().orElse(null),
                entry.getFailure().orElse(null));
    }

    /** For a record that cannot even become a job. */
    public static Delivery refusing(String job, FeedRecord record, String reason) {
        return new Delivery(job, record, false, JobState.FAILED, null, reason);
    }

    public String feed() {
        return record.getTopic();
    }

    /**
     * Returns the feed's topic for this outcome: its dead-letter topic for a failure, or its reply topic for a reply.
     * If the feed has no dead-letter topic, a failure goes to the pool's.
     */
    public Optional<String> outlet() {
        return failure != null ? record.getDeadLetters() : record.getReplies().filter(topic -> reply != null);
    }

    public DeliveryEntry toEntry(long number) {
        return new DeliveryEntry(number, job, record, partial, state, reply, failure);
    }

    /** The same outcome for another form of its record. */
    public Delivery with(FeedRecord other, boolean isPartial) {
        return new Delivery(job, other, isPartial, state, reply, failure);
    }

    public long bytes() {
        return JobRules.bytesOf(record) + (reply == null ? 0 : reply.remaining());
    }
}
