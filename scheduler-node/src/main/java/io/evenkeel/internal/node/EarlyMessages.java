package io.evenkeel.internal.node;

import io.evenkeel.internal.consensus.RoundMessage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Holds rounds that were read before the arrivals record which opens their step. Nothing orders the two topics, and a
 * neighbour may well be quicker. Beyond its budget it drops the oldest step's messages, which at worst makes that step
 * fail.
 */
final class EarlyMessages {
    private static final long BASE_BUDGET_BYTES = 16L << 20;
    private static final long BUDGET_BYTES_PER_NODE = 16L << 10;

    private static final class Held {
        final Map<Integer, List<RoundMessage>> bySender = new HashMap<>();
        long bytes;
    }

    private final NavigableMap<Long, Held> steps = new TreeMap<>();
    private final long budget;
    private long bytes;

    EarlyMessages(int nodes) {
        budget = BASE_BUDGET_BYTES + BUDGET_BYTES_PER_NODE * nodes;
    }

    void hold(long step, RoundMessage message) {
        long size = 128
                + 4L * message.recipients().length
                + 8L * (message.shares().runs().length + message.extremes().pairs().length);
        Held held = steps.computeIfAbsent(step, unused -> new Held());
        held.bySender
                .computeIfAbsent(message.sender(), unused -> new ArrayList<>())
                .add(message);
        held.bytes += size;
        bytes += size;
        while (bytes > budget) {
            forgetThrough(steps.firstKey());
        }
    }

    List<RoundMessage> from(long step, int sender) {
        Held held = steps.get(step);
        return held == null ? List.of() : held.bySender.getOrDefault(sender, List.of());
    }

    void forgetThrough(long step) {
        while (!steps.isEmpty() && steps.firstKey() <= step) {
            bytes -= steps.pollFirstEntry().getValue().bytes;
        }
    }
}
