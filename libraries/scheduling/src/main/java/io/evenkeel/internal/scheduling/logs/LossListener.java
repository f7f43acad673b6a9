package io.evenkeel.internal.scheduling.logs;

/** Hears of what has befallen the topics. A pool recovers without anybody listening. */
public interface LossListener {

    /** Offsets that were taken in once will come again with other records, and unread records may be gone. */
    default void onReset(String topic, String what) {}

    /** Kafka removed these offsets before they were read. */
    default void onExpired(String topic, int partition, long from, long to) {}
}
