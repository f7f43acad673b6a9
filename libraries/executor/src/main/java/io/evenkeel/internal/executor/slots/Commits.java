package io.evenkeel.internal.executor.slots;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.schemas.PartitionProgress;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a holder has to commit, and when. One commit is under way at a time, and takes all that has ended since the
 * last, so batches grow with the load.
 */
final class Commits<R> {
    /** The longest delay of progress that comes with no outcome, such as the start of an attempt. */
    private static final long IDLE_PERIOD_MS = 1000;

    /**
     * Commits are spaced by {@code open lines ÷ LINES_PER_MS} milliseconds, up to {@code MAX_PAUSE_MS}, because a
     * commit lists every open line. While many lines are open, their records have waited long anyway.
     */
    private static final int LINES_PER_MS = 8;

    /**
     * Commits are also spaced by {@code outcomes of the last commit ÷ OUTCOMES_PER_MS} milliseconds, up to
     * {@code MAX_BUSY_PAUSE_MS}, because a transaction costs the brokers as much as hundreds of records.
     */
    private static final int OUTCOMES_PER_MS = 2;

    private static final long MAX_BUSY_PAUSE_MS = 40;
    private static final long MAX_PAUSE_MS = 100;

    /**
     * A commit that is under way.
     *
     * @param done the records that it ends without an outcome
     */
    record Pending<R>(
            Commit<R> commit,
            List<HeldPartition<R>> partitions,
            List<Line<R>> announced,
            long bytes,
            long done,
            boolean releases,
            long beganAt) {}

    private final String feed;

    /**
     * The partitions that the next commit must include. Those in {@code deferred} have changes that can wait for the
     * periodic commit of all changed partitions.
     */
    private final Set<HeldPartition<R>> changed = new LinkedHashSet<>();

    private final Set<HeldPartition<R>> deferred = new LinkedHashSet<>();
    private long sweptAt;

    private List<Commit.Outcome<R>> outcomes = new ArrayList<>();
    private final List<Line<R>> announcing = new ArrayList<>();
    private boolean releases;
    private boolean awaited;
    private long done;
    /**
     * The number of the last commit that has begun, counting from 1. {@code confirmed} is that of the last commit known
     * to be valid.
     */
    private long begun;

    private long confirmed;
    private long bytes;
    private long beganAt;
    private long busyPauseMs;
    private @Nullable Pending<R> pending;

    Commits(String feed, long now) {
        this.feed = feed;
        beganAt = now - MAX_PAUSE_MS;
        sweptAt = now;
    }

    void onChanged(HeldPartition<R> partition) {
        deferred.add(partition);
    }

    /** Puts the partition into the next commit even though nothing in it has ended, as a test for fencing. */
    void probe(HeldPartition<R> partition) {
        changed.add(partition);
    }

    void onReleased(HeldPartition<R> partition) {
        changed.add(partition);
        releases = true;
    }

    void add(HeldPartition<R> partition, Commit.Outcome<R> outcome, long size) {
        changed.add(partition);
        outcomes.add(outcome);
        bytes += size;
    }

    /** A consumer has committed these records. They have no outcomes to write. */
    void onDone(HeldPartition<R> partition, int records) {
        changed.add(partition);
        done += records;
    }

    /**
     * Makes the next commit due at once, if anything has ended. Returns the number of the commit that holds all that
     * has ended so far.
     */
    long flush() {
        awaited = !changed.isEmpty();
        return awaited ? begun + 1 : begun;
    }

    boolean isConfirmed(long number) {
        return number <= confirmed;
    }

    /** Marks the commit that has just ended, and all before it, as valid: the holder was not fenced. */
    void confirm() {
        confirmed = begun;
    }

    void announce(Line<R> line) {
        changed.add(line.slot.partition);
        announcing.add(line);
    }

    int announcing() {
        return announcing.size() + (pending == null ? 0 : pending.announced().size());
    }

    /** The size of the outcomes that Kafka does not have yet. */
    long bytes() {
        return bytes + (pending == null ? 0 : pending.bytes());
    }

    /** Whether a commit waits for nothing but the end of a pause. */
    boolean isWaiting() {
        return pending == null && !changed.isEmpty();
    }

    boolean isIdle() {
        return pending == null && !releases && outcomes.isEmpty() && done == 0;
    }

    boolean isDue(int openLines, boolean urgent, long now) {
        if (pending != null || changed.isEmpty()) {
            return pending == null && !deferred.isEmpty() && now - sweptAt >= IDLE_PERIOD_MS;
        }
        long pauseMs = Math.max(busyPauseMs, Math.min(MAX_PAUSE_MS, openLines / LINES_PER_MS));
        return urgent || awaited || releases || !announcing.isEmpty() || now - beganAt >= pauseMs;
    }

    /**
     * Begins a commit. It is a transaction if it has outcomes, or if {@code fenced} asks for a write that Kafka would
     * refuse from a fenced holder.
     */
    Commit<R> begin(boolean fenced, long now) {
        if (now - sweptAt >= IDLE_PERIOD_MS) {
            sweptAt = now;
            changed.addAll(deferred);
            deferred.clear();
        }
        deferred.removeAll(changed);
        Map<String, PartitionProgress> progress = new LinkedHashMap<>();
        changed.forEach(partition -> progress.put(keyOf(partition), partition.toProgress(now)));
        pending = new Pending<>(
                new Commit<>(outcomes, progress, fenced || !outcomes.isEmpty()),
                List.copyOf(changed),
                List.copyOf(announcing),
                bytes,
                done,
                releases,
                now);
        busyPauseMs = done > 0 ? MAX_PAUSE_MS : Math.min(MAX_BUSY_PAUSE_MS, outcomes.size() / OUTCOMES_PER_MS);
        begun++;
        awaited = false;
        done = 0;
        changed.clear();
        outcomes = new ArrayList<>();
        announcing.clear();
        releases = false;
        bytes = 0;
        beganAt = now;
        return pending.commit();
    }

    Pending<R> end() {
        Pending<R> ended = requireNonNull(pending, "no commit is under way");
        pending = null;
        Iterator<PartitionProgress> written = ended.commit().progress().values().iterator();
        ended.partitions().forEach(partition -> partition.committed = written.next());
        return ended;
    }

    private String keyOf(HeldPartition<R> partition) {
        return FeedNames.progressKey(feed, partition.index, partition.lease.getSeat());
    }
}
