package io.evenkeel.internal.guarantees;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Checks the guarantees of the drop-in consumer. A record is begun only after the previous record of its key has been
 * finished, and never while another consumer is processing that key. The group's offset moves only past finished
 * records, and a record whose commit has succeeded is not handed out again.
 */
public final class FinishedFirst {
    private static final String NAME = "Finished first";

    private record Work(String consumer, String record, BooleanSupplier excused) {}

    private final Map<String, String> keys = new HashMap<>();
    private final Map<String, List<Work>> running = new HashMap<>();
    private final Set<String> unfinished = new HashSet<>();
    private final Set<String> committed = new HashSet<>();
    private final KeyOrder order = new KeyOrder();

    /** Notes that a record was written to the topic. Order is checked only for records that have a key. */
    public void arrived(String record, Optional<String> key) {
        unfinished.add(record);
        key.ifPresent(name -> {
            keys.put(record, name);
            order.arrived(record, name);
        });
    }

    public void handedOut(String record) {
        if (committed.contains(record)) {
            throw new Violation(NAME, record + " was handed out after its commit had succeeded");
        }
    }

    /**
     * Checks that the consumer may begin the record. {@code excused} says whether the consumer has lost its records,
     * possibly without knowing it. Two consumers may process one key at once only if either is excused.
     */
    public void began(String consumer, String record, BooleanSupplier excused) {
        order.started(record);
        List<Work> others = running.computeIfAbsent(keys.getOrDefault(record, record), unused -> new ArrayList<>());
        for (Work other : others) {
            if (!excused.getAsBoolean() && !other.excused().getAsBoolean()) {
                throw new Violation(
                        NAME,
                        "%s began %s while %s was at work on %s"
                                .formatted(consumer, record, other.consumer(), other.record()));
            }
        }
        others.add(new Work(consumer, record, excused));
    }

    /** The consumer has stopped working on the record, whether or not it has finished it. */
    public void stopped(String consumer, String record) {
        running.getOrDefault(keys.getOrDefault(record, record), new ArrayList<>())
                .removeIf(work -> work.consumer().equals(consumer));
    }

    public void finished(String record) {
        unfinished.remove(record);
        order.ended(record);
    }

    public void commitSucceeded(String record) {
        committed.add(record);
    }

    /** The group's offset is now beyond the record. */
    public void passed(String record) {
        if (unfinished.contains(record)) {
            throw new Violation(NAME, "the group's offset has passed " + record + ", which nobody has finished");
        }
    }

    /** Forgets all commits, because a seek has moved the group back and records will be handed out again. */
    public void allowRepeats() {
        committed.clear();
    }
}
