package io.evenkeel.internal.executor.direct;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.executor.slots.Cursor;
import io.evenkeel.internal.executor.slots.Holder;
import java.util.List;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;

/** Asks Kafka where a holder's partitions end. It never blocks, and without an answer the holder keeps what it knew. */
record EndLookups(FeedContext context, Admin admin) {
    private static final int TIMEOUT_MS = 1000;

    /** The context's lock must be held. */
    @SuppressWarnings("FutureReturnValueIgnored") // A look-up that fails is made again in the next period.
    void askIfDue(Holder<?> holder, long now) {
        List<Cursor> stale = holder.reading().takeStaleEnds(now);
        if (stale.isEmpty()) {
            return;
        }
        String topic = holder.feed().getTopic();
        ListOffsetsResult ends = admin.listOffsets(
                stale.stream()
                        .collect(toMap(at -> new TopicPartition(topic, at.partition()), at -> OffsetSpec.latest())),
                new ListOffsetsOptions(context.runners.isolationOf(holder.feed())).timeoutMs(TIMEOUT_MS));
        for (Cursor at : stale) {
            ends.partitionResult(new TopicPartition(topic, at.partition()))
                    .toCompletionStage()
                    .thenAccept(end -> context.run(() -> holder.reading().onEnd(at, end.offset())));
        }
    }
}
