package io.evenkeel.internal.scheduling.direct;

import java.util.Set;

/**
 * Asks the gateway's Kafka code to fence a holder's transactional id, and then to read the last committed record of
 * these keys in the progress topic. It must lead to one call of {@link DirectFeeds#onFenced}, however late.
 */
public record Fence(String feed, String holder, Set<String> keys) {}
