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
    /** Progress that no outcome comes with, such as an attempt that has begun, waits no longer than this. */
    private static final long IDLE_PERIOD_MS = 1000;

    /**
     * A commit lists every open line. While many are open their records have waited long anyway, so commits are spaced
     * by a millisecond for this many lines.
     */
    private static final int LINES_PER_MS = 8;

    /**
     * A transaction costs the brokers as much as hundreds of records, so one of many outcomes is followed by a pause
     * too.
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

    /** The partitions that the next commit must have, and those that can wait for one that has them all. */
    private final Set<HeldPartition<R>> changed = new LinkedHashSet<>();

    private final Set<HeldPartition<R>> drifted = new LinkedHashSet<>();
    private long sweptAt;

    private List<Commit.Outcome<R>> outcomes = new ArrayList<>();
    private final List<Line<R>> announcing = new ArrayList<>();
    private boolean releases;
    private boolean awaited;
    private long done;
    /** Commits are numbered from 1. These are the last that has begun, and the last that is known to count. */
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
        drifted.add(partition);
    }

    /** Has the partition committed though nothing in it has ended. */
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

    /** Returns the number of the commit that will hold all that has ended so far, and has that begin at once. */
    long hurry() {
        awaited = !changed.isEmpty();
        return awaited ? begun + 1 : begun;
    }

    boolean isConfirmed(long number) {
        return number <= confirmed;
    }

    /** The commit that has just ended is known to count, and so are all before it. */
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

    /** Of the outcomes that Kafka does not have yet. */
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
            return pending == null && !drifted.isEmpty() && now - sweptAt >= IDLE_PERIOD_MS;
        }
        long pauseMs = Math.max(busyPauseMs, Math.min(MAX_PAUSE_MS, openLines / LINES_PER_MS));
        return urgent || awaited || releases || !announcing.isEmpty() || now - beganAt >= pauseMs;
    }

    /** Unless it is to be {@code fenced}, a commit without outcomes is no transaction. */
    Commit<R> begin(boolean fenced, long now) {
        if (now - sweptAt >= IDLE_PERIOD_MS) {
            sweptAt = now;
            changed.addAll(drifted);
            drifted.clear();
        }
        drifted.removeAll(changed);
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
