package io.evenkeel.internal.scheduling.logs;

/**
 * A topic's identity and size.
 *
 * @param id empty where the brokers give none
 */
public record TopicLayout(String id, int partitions) {}
