package io.evenkeel.internal.guarantees;

import java.util.Set;
import java.util.stream.Stream;

/** A gateway whose term has ended holds what the ledger has committed, and nothing that it had only decided. */
public final class OneState {
    private OneState() {}

    /**
     * Checks that a gateway's state equals the committed state. Each set describes a state, with one string per fact.
     */
    public static void check(Set<String> held, Set<String> committed) {
        Stream.concat(
                        held.stream().filter(fact -> !committed.contains(fact)).map(fact -> "has " + fact),
                        committed.stream().filter(fact -> !held.contains(fact)).map(fact -> "lacks " + fact))
                .findFirst()
                .ifPresent(difference -> {
                    throw new Violation("One state", "unlike the ledger, a gateway " + difference);
                });
    }
}
