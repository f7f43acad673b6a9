package io.evenkeel.internal.messaging.feeds;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.clients.consumer.LogTruncationException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** Reads a consumer's failures that concern one partition. */
public final class FetchFailures {
    private FetchFailures() {}

    /**
     * Whether the failure concerns this partition. For a corrupt batch or a failed fetch, the consumer names the
     * partition only in the exception's message.
     */
    public static boolean names(KafkaException failure, TopicPartition partition) {
        return List.of(String.valueOf(failure.getMessage()).split("\\.?(\\s+|$)"))
                .contains(partition.toString());
    }

    public static String reasonOf(KafkaException failure) {
        return Text.printable(
                String.valueOf(requireNonNullElse(failure.getCause(), failure).getMessage()));
    }

    /**
     * The offset at which the partition's log diverges from what the consumer has read, if the leader epochs show a
     * truncation.
     */
    public static Optional<Long> divergence(OffsetOutOfRangeException failure, TopicPartition partition) {
        return failure instanceof LogTruncationException truncation
                ? Optional.ofNullable(truncation.divergentOffsets().get(partition))
                        .map(OffsetAndMetadata::offset)
                : Optional.empty();
    }
}
