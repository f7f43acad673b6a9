package io.evenkeel.internal.gateway.metrics;

import io.evenkeel.internal.gateway.feeds.FeedState;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.PoolState;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/**
 * What the gauges read each time that they are scraped. Any thread may call these.
 *
 * @param heldPartitions the partitions of the intake that another producer's open transaction holds up
 * @param stalledPartitions the partitions of the pool's own topics that have no leader, or cannot be read
 */
public record Readings(
        Supplier<PoolState> state,
        Supplier<List<Member>> members,
        Supplier<List<FeedState>> feeds,
        BooleanSupplier active,
        BooleanSupplier ready,
        IntSupplier heldPartitions,
        IntSupplier stalledPartitions) {}
