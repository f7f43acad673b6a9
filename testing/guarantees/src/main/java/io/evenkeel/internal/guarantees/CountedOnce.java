package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/** Guarantee 18: a queue's usage counts everything that has certainly run, and nothing twice. */
public final class CountedOnce {
    /** An amount of usage. */
    public record Amount(long tasks, long coreMs) {
        static final Amount NONE = new Amount(0, 0);

        Amount plus(Amount other) {
            return new Amount(tasks + other.tasks, coreMs + other.coreMs);
        }
    }

    private final Map<String, Amount> least = new TreeMap<>();
    private final Map<String, Long> mostTasks = new HashMap<>();
    private final Map<String, Map<Integer, Amount>> booked = new HashMap<>();

    /**
     * Records ended work. The queue's usage must include at least {@code certain} for it, and may count it as up to
     * {@code most} tasks.
     */
    public void ended(String queue, Amount certain, long most) {
        least.merge(queue, certain, Amount::plus);
        mostTasks.merge(queue, most, Long::sum);
    }

    /** The ledger has committed this total for one day. */
    public void booked(String queue, int day, Amount total) {
        booked.computeIfAbsent(queue, unused -> new HashMap<>()).put(day, total);
    }

    /** Returns the queue's committed usage, summed over all days. */
    public Amount total(String queue) {
        return booked.getOrDefault(queue, Map.of()).values().stream().reduce(Amount.NONE, Amount::plus);
    }

    /** Checks each queue's committed usage against its bounds. Call it once all work has ended. */
    public void check() {
        least.forEach((queue, certain) -> {
            Amount total = total(queue);
            long most = mostTasks.getOrDefault(queue, 0L);
            if (total.tasks() < certain.tasks() || total.tasks() > most || total.coreMs() < certain.coreMs()) {
                throw new Violation(
                        "Counted once",
                        "%s is booked with %s, and used at least %s in at most %d tasks"
                                .formatted(queue, total, certain, most));
            }
        });
    }
}
