package io.evenkeel.internal.guarantees;

import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/** Each record of a feed has exactly one reply or dead letter, and those of one key are written in the key's order. */
public final class OneOutcome {
    private static final String NAME = "One outcome";

    private final Set<String> open = new LinkedHashSet<>();
    private final Set<String> written = new HashSet<>();
    private final KeyOrder order = new KeyOrder();

    /** Notes that a record needs an outcome. Order is checked only for records that have a key. */
    public void arrived(String record, Optional<String> key) {
        open.add(record);
        key.ifPresent(name -> order.arrived(record, name));
    }

    /**
     * Checks a record's reply or dead letter, which has just been committed. {@code ordered} says whether the feed kept
     * order by key at that time.
     */
    public void written(String record, boolean ordered) {
        if (!written.add(record)) {
            throw new Violation(NAME, record + " has two");
        }
        if (!open.contains(record)) {
            throw new Violation(NAME, record + " has one, though it is not due");
        }
        if (ordered) {
            order.started(record);
        }
        passedOver(record);
    }

    /**
     * Notes that the record needs no further outcome, for example because a plain consumer of the group has handled it.
     */
    public void passedOver(String record) {
        open.remove(record);
        order.ended(record);
    }

    /** Returns the records that still need an outcome, oldest first. */
    public Set<String> outstanding() {
        return Collections.unmodifiableSet(open);
    }

    public void checkAllWritten() {
        if (!open.isEmpty()) {
            throw new Violation(
                    NAME,
                    "%d records have none, such as %s"
                            .formatted(open.size(), open.iterator().next()));
        }
    }
}
