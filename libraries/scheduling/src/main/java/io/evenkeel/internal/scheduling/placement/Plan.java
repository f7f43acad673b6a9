package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Outbox;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What is to be assigned, recalled and preempted. A plan is full when it reaches a limit on the number of these
 * actions, or on the bytes that it assigns.
 */
final class Plan {
    /** Keeps a transaction, and the time that a plan takes, within bounds. */
    static final int MAX_SIZE = 50_000;

    /** An attempt to assign. It follows {@code ahead} in a run, unless that is null. */
    record Start(Slot slot, @Nullable Task ahead) {}

    final List<Start> starts = new ArrayList<>();
    final Set<Task> recalls = new LinkedHashSet<>();
    final List<Preemption.Eviction> evictions = new ArrayList<>();

    /** How many cohorts had no room. */
    int passedOver;

    /** Whether an attempt that should have started has not been heard of. */
    boolean overdue;

    private final int limit;
    private long bytesLeft;

    Plan(int limit, long bytes) {
        this.limit = limit;
        bytesLeft = bytes;
    }

    void start(Slot slot, @Nullable Task ahead) {
        starts.add(new Start(slot, ahead));
        bytesLeft -= Outbox.bytesToAssign(slot.task().job());
    }

    void recall(Task task) {
        if (!isFull() && !task.isRecalled()) {
            recalls.add(task);
        }
    }

    int size() {
        return starts.size() + recalls.size() + evictions.size();
    }

    boolean isFull() {
        return size() >= limit || bytesLeft <= 0;
    }
}
