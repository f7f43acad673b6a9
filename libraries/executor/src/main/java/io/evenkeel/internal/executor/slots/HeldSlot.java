package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.schemas.OpenLine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A slot that this node holds: how far it has been read, and its open lines. */
final class HeldSlot<R> {
    /**
     * A slot from a lost node is suspect until this time has passed and {@code SUSPECT_STARTS} records have started.
     */
    private static final long SUSPECT_MS = 5000;

    private static final int SUSPECT_STARTS = 16;

    final HeldPartition<R> partition;
    final int index;
    final long epoch;
    final int generation;
    final Map<Integer, Line<R>> lines = new HashMap<>();

    /** Each of its records below this offset has ended, or is known to one of its lines. */
    long next;

    /** No record of the slot at or above this offset has ended. Only a {@link ConsumerHolder} maintains this. */
    long endedBelow;

    int leaderEpoch;
    int running;

    /** Whether it is to be released as soon as nothing runs in it. */
    boolean recalled;

    /** Whether the slot is recalled and, in addition, no further record may start in it. */
    boolean revoked;

    private final long suspectUntil;
    private int suspectStarts;

    HeldSlot(HeldPartition<R> partition, int index, int generation, SlotProgress progress, long now) {
        this.partition = partition;
        this.index = index;
        this.generation = generation;
        epoch = progress.epoch();
        next = progress.next();
        endedBelow = next;
        leaderEpoch = progress.leaderEpoch();
        suspectUntil = progress.suspect() ? now + SUSPECT_MS : now;
        suspectStarts = progress.suspect() ? SUSPECT_STARTS : 0;
    }

    /**
     * Whether one of the slot's next records may have crashed the previous node before its attempt was committed.
     * Attempts in a suspect slot are counted in a commit before they start.
     */
    boolean isSuspect(long now) {
        return suspectStarts > 0 || now < suspectUntil;
    }

    /** False once it has been released. */
    boolean isHeld() {
        return equals(partition.slots.get(index));
    }

    void onStart() {
        running++;
        suspectStarts = Math.max(0, suspectStarts - 1);
    }

    /** Its records from {@code frontier} on are stated as unread; see {@link HeldPartition#frontier}. */
    SlotProgress toProgress(boolean released, long frontier, long now) {
        List<OpenLine> open = lines.isEmpty() ? List.of() : new ArrayList<>();
        for (Line<R> line : lines.values()) {
            if (frontier >= next || line.offset() < frontier) {
                open.add(line.toProgress(frontier, now));
            }
        }
        return frontier >= next
                ? new SlotProgress(epoch, next, leaderEpoch, isSuspect(now), released, open)
                : new SlotProgress(epoch, frontier, SlotProgress.NO_LEADER_EPOCH, isSuspect(now), released, open);
    }
}
