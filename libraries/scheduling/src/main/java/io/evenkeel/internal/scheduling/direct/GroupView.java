package io.evenkeel.internal.scheduling.direct;

import java.util.Map;

/**
 * The partitions that a direct feed's consumer group has assigned to the active gateway, with the group's offsets.
 *
 * @param number distinguishes this view from the others that the gateway has had since it became active
 * @param ending whether a rebalance is about to take them all away
 */
public record GroupView(long number, Map<Integer, Offset> assigned, boolean ending) {
    public GroupView(long number, Map<Integer, Offset> assigned) {
        this(number, assigned, false);
    }

    /** Who committed an offset. */
    public enum Author {
        /** This pool, whose ledger then knows more than the offset says. */
        POOL,
        /** A plain consumer, or an operator's tool. */
        OTHER,
        /** Nobody. The offset is where the feed was told to start. */
        NOBODY
    }

    /** The next offset to read in one partition, and who committed it. */
    public record Offset(long value, Author author) {}
}
