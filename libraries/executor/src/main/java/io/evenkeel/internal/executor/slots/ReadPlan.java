package io.evenkeel.internal.executor.slots;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.schemas.LogCut;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * Says what a holder's two readers are to fetch. The <i>head</i> reader follows each partition towards its end. The
 * <i>catch-up</i> reader goes back for parked lines and for slots that came with an earlier offset, so that the head
 * never has to.
 */
public final class ReadPlan<R> {
    /** How long the catch-up reader stays at one place while others wait for it. */
    private static final long SLICE_MS = 100;

    /** How often the partitions' end offsets are looked up while the holder has no room to read on. */
    private static final long ENDS_PERIOD_MS = 100;

    private final SortedMap<Integer, HeldPartition<R>> partitions;
    private final Lines<R> lines;
    private final Commits<R> commits;
    private final Reports<R> reports;
    private @Nullable Cursor catchingUp;
    private long sliceEndsAt = Long.MIN_VALUE;
    private long endsDueAt = Long.MIN_VALUE;

    ReadPlan(SortedMap<Integer, HeldPartition<R>> partitions, Lines<R> lines, Commits<R> commits, Reports<R> reports) {
        this.partitions = partitions;
        this.lines = lines;
        this.commits = commits;
        this.reports = reports;
    }

    /** The partitions in which the holder has slots, whether or not it wants their records just now. */
    public Set<Integer> partitions() {
        return partitions.values().stream()
                .filter(held -> !held.slots.isEmpty())
                .map(held -> held.index)
                .collect(toSet());
    }

    /** While this is false, {@link #heads} is empty. It costs far less. */
    public boolean hasRoom() {
        return lines.takeMore();
    }

    public List<Cursor> heads() {
        return hasRoom() ? allHeads() : List.of();
    }

    /**
     * Where the catch-up reader should read next. It sweeps upwards through the partitions and their offsets, and then
     * starts again, so every line is reached in its turn.
     */
    public Optional<Cursor> catchUp(long now) {
        if (!lines.hasMemory()) {
            return Optional.empty();
        }
        Cursor last = catchingUp;
        Cursor next = last == null ? null : firstBehind(last.partition(), last.offset() + (now < sliceEndsAt ? 0 : 1));
        next = next == null ? firstBehind(0, 0) : next;
        if (now >= sliceEndsAt) {
            sliceEndsAt = now + SLICE_MS;
        }
        catchingUp = next;
        return Optional.ofNullable(next);
    }

    public void onFetch(Fetch<R> fetch, long now) {
        HeldPartition<R> partition = current(fetch.partition(), fetch.generation());
        if (partition == null) {
            return;
        }
        partition.problem = null;
        partition.take(fetch, lines, now);
        commits.onChanged(partition);
        Cursor asked = catchingUp;
        if (asked != null
                && asked.partition() == fetch.partition()
                && fetch.from() <= asked.offset()
                && asked.offset() < fetch.to()) {
            catchingUp = new Cursor(asked.partition(), asked.generation(), fetch.to(), fetch.leaderEpoch());
        }
    }

    /**
     * The partitions whose ends are to be looked up now. A fetch tells its partition's end, but a holder that is behind
     * fetches rarely, and would bring too small a backlog to the steps.
     */
    public List<Cursor> takeStaleEnds(long now) {
        if (hasRoom() || now < endsDueAt) {
            return List.of();
        }
        endsDueAt = now + ENDS_PERIOD_MS;
        return allHeads();
    }

    /** The cursor's partition has reached this offset. Such news may come out of order. */
    public void onEnd(Cursor cursor, long end) {
        HeldPartition<R> partition = current(cursor.partition(), cursor.generation());
        if (partition != null) {
            partition.end = Math.max(partition.end, end);
        }
    }

    /** The log now starts at a later offset than the cursor's. */
    public void onExpired(Cursor cursor, long start, long now) {
        reports.tell(report -> report.setExpired(report.getExpired() + start - cursor.offset()));
        passOver(cursor, start, now);
    }

    /** The log has other records than before, or none, from this offset on. The gateway decides what follows. */
    public void onCut(Cursor cursor, long offset) {
        HeldPartition<R> partition = current(cursor.partition(), cursor.generation());
        if (partition != null) {
            partition.cut = new LogCut(cursor.partition(), cursor.generation(), offset);
            reports.tell(unused -> {});
        }
    }

    /** Returns whether an operator has said to skip the cursor's offset, which has then been passed over. */
    public boolean onUnreadable(Cursor cursor, String reason, long now) {
        HeldPartition<R> partition = current(cursor.partition(), cursor.generation());
        if (partition != null && partition.isSkipped(cursor.offset())) {
            passOver(cursor, cursor.offset() + 1, now);
            return true;
        }
        if (partition != null) {
            partition.problem = "offset %d cannot be read: %s".formatted(cursor.offset(), reason);
        }
        return false;
    }

    private List<Cursor> allHeads() {
        return partitions.values().stream()
                .map(HeldPartition::head)
                .filter(Objects::nonNull)
                .toList();
    }

    private void passOver(Cursor cursor, long to, long now) {
        onFetch(
                new Fetch<>(
                        cursor.partition(),
                        cursor.generation(),
                        cursor.offset(),
                        to,
                        SlotProgress.NO_LEADER_EPOCH,
                        List.of()),
                now);
    }

    private @Nullable HeldPartition<R> current(int index, int generation) {
        HeldPartition<R> partition = partitions.get(index);
        return partition != null && !partition.slots.isEmpty() && partition.lease.getGeneration() == generation
                ? partition
                : null;
    }

    private @Nullable Cursor firstBehind(int partition, long offset) {
        for (HeldPartition<R> held : partitions.tailMap(partition).values()) {
            Cursor found =
                    held.behind(held.index == partition ? offset : 0, lines.takeMore(), lines.shareOfMemory() / 2);
            if (found != null) {
                return found;
            }
        }
        return null;
    }
}
