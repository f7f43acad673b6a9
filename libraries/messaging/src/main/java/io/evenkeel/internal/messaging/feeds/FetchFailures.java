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

    /** The consumer names the partition of a corrupt batch, or of an error in a fetch, only in its message. */
    public static boolean names(KafkaException failure, TopicPartition partition) {
        return List.of(String.valueOf(failure.getMessage()).split("\\.?(\\s+|$)"))
                .contains(partition.toString());
    }

    public static String reasonOf(KafkaException failure) {
        return Text.printable(
                String.valueOf(requireNonNullElse(failure.getCause(), failure).getMessage()));
    }

    /** The offset from which the leader epochs show the partition's log to have other records than were read. */
    public static Optional<Long> divergence(OffsetOutOfRangeException failure, TopicPartition partition) {
        return failure instanceof LogTruncationException truncation
                ? Optional.ofNullable(truncation.divergentOffsets().get(partition))
                        .map(OffsetAndMetadata::offset)
                : Optional.empty();
    }
}
