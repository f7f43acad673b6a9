package io.evenkeel.internal.scheduling.logs;

/** Is told when a topic has lost records or been reset. The pool recovers whether or not anybody listens. */
public interface LossListener {

    /** Offsets that were taken in once will come again with other records, and unread records may be gone. */
    default void onReset(String topic, String what) {}

    /** Kafka removed these offsets before they were read. */
    default void onExpired(String topic, int partition, long from, long to) {}
}
