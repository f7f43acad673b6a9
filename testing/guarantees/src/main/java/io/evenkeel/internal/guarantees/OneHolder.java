package io.evenkeel.internal.guarantees;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Checks that a slot of a direct feed has one holder. A record starts only on the holder that the ledger names, and
 * never while another holder runs a record of the same slot. A fenced holder is exempt, since it can commit nothing.
 */
public final class OneHolder {
    private static final String NAME = "One holder";

    private record Slot(int partition, int index) {}

    private final Map<Integer, Map<String, BitSet>> leases = new HashMap<>();
    private final Map<Slot, List<String>> running = new HashMap<>();
    private final Set<String> fenced = new HashSet<>();

    /** The ledger now has these slots for each holder in the partition. */
    public void leased(int partition, Map<String, BitSet> slots) {
        BitSet taken = new BitSet();
        slots.forEach((holder, own) -> {
            if (taken.intersects(own)) {
                throw new Violation(NAME, "%s shares a slot of partition %d".formatted(holder, partition));
            }
            taken.or(own);
        });
        leases.put(partition, slots);
    }

    public void fenced(String holder) {
        fenced.add(holder);
    }

    public void started(String holder, int partition, int slot) {
        List<String> others = running.computeIfAbsent(new Slot(partition, slot), unused -> new ArrayList<>());
        if (!fenced.contains(holder)) {
            if (!leases.getOrDefault(partition, Map.of())
                    .getOrDefault(holder, new BitSet())
                    .get(slot)) {
                throw new Violation(
                        NAME,
                        "%s started a record in slot %d of partition %d, which it does not hold"
                                .formatted(holder, slot, partition));
            }
            others.stream()
                    .filter(other -> !other.equals(holder) && !fenced.contains(other))
                    .findAny()
                    .ifPresent(other -> {
                        throw new Violation(
                                NAME,
                                "%s and %s both run slot %d of partition %d".formatted(holder, other, slot, partition));
                    });
        }
        others.add(holder);
    }

    public void ended(String holder, int partition, int slot) {
        running.getOrDefault(new Slot(partition, slot), new ArrayList<>()).remove(holder);
    }
}
