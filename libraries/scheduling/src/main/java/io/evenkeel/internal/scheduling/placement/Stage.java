package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.state.Needs;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * One entry of the {@link PlacementStack}. A filter says where a task may go, and a score says where it should. A stage
 * answers only the questions that concern it. It keeps no state, and any thread may ask for its refusals.
 */
interface Stage {
    /** Why such a task can never run on this node. The answer must depend on the arguments alone. */
    default Optional<String> refusal(Needs needs, Host host) {
        return Optional.empty();
    }

    /** Sets of nodes that such a task keeps away from while others are left, the worst first. */
    default List<Collection<String>> avoided(Needs needs, Snapshot snapshot) {
        return List.of();
    }

    /**
     * Chooses the slots for the task and the rest of its gang. An empty list means that the task must wait, and an
     * empty {@code Optional} leaves the choice to later stages.
     */
    default Optional<List<Slot>> choose(Chooser.Search search) {
        return Optional.empty();
    }

    /** Whether an attempt that has to wait for its slot may stay on its node. Empty leaves that to later stages. */
    default Optional<Boolean> keeps(Slot slot, Snapshot snapshot) {
        return Optional.empty();
    }

    /** Makes a final answer for {@link #choose}: this slot, or, if there is none, that the task must wait. */
    static Optional<List<Slot>> only(Optional<Slot> slot) {
        return Optional.of(slot.map(List::of).orElse(List.of()));
    }
}
