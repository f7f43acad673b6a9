package io.evenkeel.internal.gateway.state;

import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.DemandState;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.StepRecord;
import java.util.Optional;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The committed contents of the ledger topic. Every gateway keeps one: a standby from the topic, the active one from
 * its own commits. One thread applies entries and any thread may read; the records in it are never changed.
 */
public final class PoolState {
    public static final int STEPS_KEPT = 1000;

    private final ConcurrentNavigableMap<Long, StepRecord> steps = new ConcurrentSkipListMap<>();
    private volatile @Nullable Checkpoint checkpoint;
    private volatile DemandState demand = new DemandState(0L, 0L);

    /** Whether a gateway could have written this key. */
    public static boolean isKey(String key) {
        return key.equals("checkpoint") || key.equals("demand") || key.startsWith("step/");
    }

    /** Takes the next record of the ledger topic; a null entry deletes its key. */
    public void apply(String key, @Nullable LedgerEntry entry) {
        if (entry == null) {
            return;
        }
        entry.getCheckpoint().ifPresent(value -> checkpoint = value);
        entry.getDemand().ifPresent(value -> demand = value);
        entry.getStep().ifPresent(step -> {
            steps.put(step.getStep(), step);
            steps.headMap(steps.lastKey() - STEPS_KEPT, true).clear();
        });
    }

    /** Empty in a pool where no gateway has been active yet. */
    public Optional<Checkpoint> checkpoint() {
        return Optional.ofNullable(checkpoint);
    }

    public DemandState demand() {
        return demand;
    }

    /** Newest first. */
    public Stream<StepRecord> steps() {
        return steps.descendingMap().values().stream();
    }

    public Optional<StepRecord> step(long number) {
        return Optional.ofNullable(steps.get(number));
    }
}
