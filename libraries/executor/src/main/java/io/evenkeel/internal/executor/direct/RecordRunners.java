package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import java.time.Duration;
import java.util.concurrent.locks.Lock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;

/**
 * Who runs the records of a node's direct feeds: the node's own threads, or the poll loops of an application. Each
 * method that takes a session is called with the lock held, and must not block.
 */
public interface RecordRunners {
    /** The lock that guards all holders of the node. It is never held across a call to Kafka or to the user's code. */
    Lock lock();

    /** Makes the holder of a session that begins. */
    Holder<ConsumerRecord<byte[], byte[]>> onBegun(
            HolderSession session, Grant invitation, String incarnation, long maxBytes, long now);

    /** The session's holder may have something to do now. */
    void onChanged(HolderSession session, long now);

    void onEnded(HolderSession session);

    /** Which records the feed's readers are to see. */
    IsolationLevel isolationOf(FeedSpec feed);

    /** How much longer than usual a record may take to stop. */
    Duration killAfter();

    void close();
}
