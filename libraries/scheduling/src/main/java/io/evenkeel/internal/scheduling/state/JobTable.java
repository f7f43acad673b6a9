package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.EndEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The jobs, by id, by age and by batch. A job and its successive retries are called its <i>tries</i>. One thread
 * applies entries, and any may read.
 */
public final class JobTable {
    /** A queue and a state that is not final, by which unfinished tasks are counted. */
    public record Stage(String queue, JobState state) {}

    private final Map<String, StoredJob> byId = new ConcurrentHashMap<>();
    private final ConcurrentNavigableMap<Long, StoredJob> bySequence = new ConcurrentSkipListMap<>();
    private final BacklogSize backlog = new BacklogSize();
    private final Map<Stage, Integer> stages = new ConcurrentHashMap<>();
    /** The retries, each by the id of the job that it runs again. That job may have been forgotten. */
    private final Map<String, StoredJob> retries = new ConcurrentHashMap<>();

    private final Map<String, Integer> childCounts = new ConcurrentHashMap<>();
    /** Guarded by this, so that no reader sees a job in two states or in none. */
    private final Tallies tallies = new Tallies();

    /** For each batch that has any, the jobs that count in it though they have been forgotten. */
    final Map<String, BatchEntry> forgotten = new ConcurrentHashMap<>();

    private final Holdings holdings = new Holdings();

    private final OrderKeys orderKeys = new OrderKeys();

    private final long maxMemory;
    private long endedMemory;

    /**
     * Makes an empty table. The active gateway keeps the jobs within {@code maxMemory}, but the ledger may have been
     * written by an older release or with a larger heap. So entries that are read beyond that limit are abridged.
     */
    JobTable(long maxMemory) {
        this.maxMemory = maxMemory;
    }

    public Optional<StoredJob> get(String id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** The jobs whose sequence number is below {@code before}, newest first. */
    public Stream<StoredJob> newestFirst(long before) {
        return lazily(bySequence.headMap(before).descendingMap().values());
    }

    public Stream<StoredJob> oldestFirst() {
        return lazily(bySequence.values());
    }

    /** The jobs that have not ended, newest first. It reads no further back than the oldest of them. */
    public Stream<StoredJob> open() {
        return newestFirst(Long.MAX_VALUE).filter(job -> !job.hasEnded()).limit(totals().open());
    }

    /** The job that runs this one again. Only a younger one counts, so retries never lead round in a circle. */
    public Optional<StoredJob> retryOf(StoredJob job) {
        return Optional.ofNullable(retries.get(job.id()))
                .filter(retry -> retry.entry().getSequence() > job.entry().getSequence());
    }

    public boolean isLatest(StoredJob job) {
        return retryOf(job).isEmpty();
    }

    /** The last retry of the job with this id, or else the job itself. */
    public Optional<StoredJob> latest(String id) {
        return parent(id, null);
    }

    /**
     * The job that a child waits for when it names this id, which is the latest try. If the child is itself a retry of
     * that job, it waits for the try just before itself.
     */
    public Optional<StoredJob> parent(String id, @Nullable StoredJob child) {
        StoredJob job = null;
        for (StoredJob next = firstTry(id);
                next != null && (child == null || !next.id().equals(child.id()));
                next = retryOf(next).orElse(null)) {
            job = next;
        }
        return Optional.ofNullable(job);
    }

    /** The job with this id, unless it has been forgotten, and then each of its retries. */
    public List<StoredJob> tries(String id) {
        List<StoredJob> tries = new ArrayList<>(1);
        for (StoredJob next = firstTry(id); next != null; next = retryOf(next).orElse(null)) {
            tries.add(next);
        }
        return tries;
    }

    /** The ids of the job's earlier tries, oldest first, and then its own. The first may have been forgotten. */
    public List<String> triesUpTo(StoredJob job) {
        if (job.job().getRetryOf().isEmpty()) {
            return List.of(job.id());
        }
        Deque<String> ids = new ArrayDeque<>(List.of(job.id()));
        for (StoredJob later = job; later != null && later.job().getRetryOf().isPresent(); ) {
            String id = later.job().getRetryOf().get();
            StoredJob original = byId.get(id);
            if (original != null && !retryOf(original).map(StoredJob::id).equals(Optional.of(later.id()))) {
                break;
            }
            ids.addFirst(id);
            later = original;
        }
        return List.copyOf(ids);
    }

    /** How many jobs come directly after this one. */
    public int childCount(StoredJob parent) {
        return childCounts.getOrDefault(parent.id(), 0);
    }

    /**
     * Up to {@code limit} jobs that come directly after this one. There is no index of children, so this scans the
     * jobs. It begins with those newer than the parent, since children nearly always are.
     */
    public List<StoredJob> children(StoredJob parent, int limit) {
        long from = parent.entry().getSequence();
        return Stream.concat(lazily(bySequence.tailMap(from).values()), newestFirst(from))
                .filter(job -> job.job().getAfter().contains(parent.id()))
                .limit(Math.min(limit, childCount(parent)))
                .toList();
    }

    public synchronized Counts totals() {
        return tallies.totals();
    }

    public synchronized Counts totalsOf(String queue) {
        return tallies.totalsOf(queue);
    }

    public synchronized Optional<BatchTally> batch(String name) {
        return tallies.batch(name).map(this::withForgotten);
    }

    /** By batch, the jobs that count in it though they have been forgotten. */
    public Map<String, BatchEntry> forgotten() {
        return Collections.unmodifiableMap(forgotten);
    }

    /** The wanted batches whose first job's sequence number is below {@code before}, newest first. */
    public synchronized List<BatchTally> batches(long before, Predicate<BatchTally> wanted, int limit) {
        return tallies.newestFirst(before, batch -> wanted.test(withForgotten(batch)), limit).stream()
                .map(this::withForgotten)
                .toList();
    }

    /** The batch's jobs, oldest first, including those that have been retried. */
    public Stream<StoredJob> jobsOf(BatchTally batch) {
        Optional<String> name = Optional.of(batch.name());
        return lazily(bySequence.subMap(batch.first(), true, batch.last(), true).values())
                .filter(job -> job.job().getBatch().equals(name));
    }

    /** What the queue's running attempts take. */
    public synchronized Holding runningIn(String queue) {
        return holdings.runningIn(queue);
    }

    /** What the queue's attempts on nodes take, started or not. */
    public synchronized Holding heldBy(String queue) {
        return holdings.ofQueue(queue);
    }

    /** The resources held by those attempts on this incarnation that have devices. */
    public synchronized Holding withDevicesOn(String incarnation) {
        return holdings.withDevicesOn(incarnation);
    }

    /** How many attempts this incarnation has been given, and has not ended. */
    public synchronized int attemptsOn(String incarnation) {
        return holdings.attemptsOn(incarnation);
    }

    public OrderKeys orderKeys() {
        return orderKeys;
    }

    public BacklogSize backlog() {
        return backlog;
    }

    /** What all the jobs take, ended or not, as {@link JobMemory} counts it. */
    public synchronized long memory() {
        return backlog.memory() + endedMemory;
    }

    /** The number of tasks in each stage that has any. */
    public Map<Stage, Integer> stages() {
        return Collections.unmodifiableMap(stages);
    }

    /** Abridges an entry that was read from the topic, if the table is full. */
    LedgerEntry withinMemory(LedgerEntry entry) {
        if (!isOverfull()) {
            return entry;
        }
        LedgerEntry brief = JobRules.shallowCopy(entry, new LedgerEntry());
        entry.getTask().map(Abridgement::of).ifPresent(brief::setTask);
        entry.getJob()
                .filter(job -> job.getResult().isPresent())
                .map(Abridgement::of)
                .ifPresent(brief::setJob);
        entry.getEnd()
                .flatMap(end -> jobOf(end).map(job -> StoredJob.endOf(Abridgement.of(job.entryWith(end)))))
                .ifPresent(brief::setEnd);
        return brief;
    }

    /** Stores the job. Like every {@code put} and {@code remove} here, it returns an action that undoes the change. */
    Runnable put(JobEntry entry) {
        return replace(entry.getJob().getId(), new StoredJob(entry));
    }

    Runnable put(EndEntry end) {
        return jobOf(end).map(job -> put(job.entryWith(end))).orElse(() -> {});
    }

    /**
     * Stores the task's entry, or ignores it if its job has ended or is unknown. A job can be unknown because
     * compaction may remove its first entry before the entries of its tasks.
     */
    Runnable put(TaskEntry task) {
        StoredJob stored = byId.get(task.getJob());
        if (stored == null || stored.hasEnded()) {
            return () -> {};
        }
        // Share one string for the id among all the job's entries, to save memory.
        task.setJob(stored.id());
        return replace(stored, task.getStatus().getTask(), task);
    }

    Runnable remove(String id) {
        return replace(id, null);
    }

    private @Nullable StoredJob firstTry(String id) {
        StoredJob job = byId.get(id);
        return job != null ? job : retries.get(id);
    }

    private Optional<StoredJob> jobOf(EndEntry end) {
        return get(end.getResult().getId()).filter(job -> job.entry().getSequence() == end.getSequence());
    }

    private synchronized Runnable replace(String id, @Nullable StoredJob next) {
        StoredJob before = next == null ? byId.remove(id) : byId.put(id, next);
        orderKeys.replace(before, next);
        if (next != null) {
            bySequence.put(next.entry().getSequence(), next);
            count(next, 1);
            relink(
                    next,
                    (original, known) -> known == null
                                    || known.entry().getSequence()
                                            <= next.entry().getSequence()
                            ? next
                            : known);
        }
        if (before != null) {
            if (next == null || next.entry().getSequence() != before.entry().getSequence()) {
                bySequence.remove(before.entry().getSequence(), before);
            }
            relink(before, (original, known) -> before.equals(known) ? null : known);
            count(before, -1);
        }
        return () -> replace(id, before);
    }

    private synchronized Runnable replace(StoredJob stored, int index, @Nullable TaskEntry next) {
        TaskEntry before = stored.task(index);
        JobState stateBefore = stored.state();
        stored.put(index, next);
        count(stored.job(), before, -1);
        count(stored.job(), next, 1);
        if (stored.state() != stateBefore) {
            tally(stored, stored.state(), 1);
            tally(stored, stateBefore, -1);
        }
        return () -> replace(stored, index, before);
    }

    /** Adds the job to the counts if {@code sign} is 1, and removes it if that is -1. */
    private void count(StoredJob stored, int sign) {
        Job job = stored.job();
        tally(stored, stored.state(), sign);
        for (String parent : Set.copyOf(job.getAfter())) {
            childCounts.merge(parent, sign, JobTable::sum);
        }
        if (stored.hasEnded()) {
            endedMemory += sign * JobMemory.ofEnded(stored.entry());
            return;
        }
        backlog.count(job, sign);
        for (int index = 0; index < job.getTasks(); index++) {
            count(job, stored.task(index), sign);
        }
    }

    private void count(Job job, @Nullable TaskEntry task, int sign) {
        backlog.count(job, task, sign);
        holdings.count(job, task, sign);
        JobState state = StoredJob.stateOf(task);
        if (!States.isFinal(state)) {
            stages.merge(new Stage(job.getQueue(), state), sign, JobTable::sum);
        }
    }

    private BatchTally withForgotten(BatchTally remembered) {
        BatchEntry rest = forgotten.get(remembered.name());
        return rest == null ? remembered : remembered.plus(rest);
    }

    private static @Nullable Integer sum(int a, int b) {
        return a + b == 0 ? null : a + b;
    }

    /** Allows 1/16 over the limit, since the active gateway may be over by one transaction before it makes room. */
    private boolean isOverfull() {
        return memory() - maxMemory / 16 > maxMemory;
    }

    private void tally(StoredJob job, JobState state, int change) {
        if (isLatest(job)) {
            tallies.count(job.entry(), state, change);
        }
    }

    /** Changes which job is the retry of this one's original, and with that whether the original is counted. */
    private void relink(StoredJob retry, BiFunction<String, @Nullable StoredJob, @Nullable StoredJob> change) {
        retry.job().getRetryOf().ifPresent(id -> {
            StoredJob original = byId.get(id);
            boolean wasCounted = original != null && isLatest(original);
            retries.compute(id, change);
            if (original != null && isLatest(original) != wasCounted) {
                tallies.count(original.entry(), original.state(), wasCounted ? -1 : 1);
            }
        });
    }

    /** Streams a view of a map without asking for its size, which would take as long as reading all of it. */
    private static Stream<StoredJob> lazily(Collection<StoredJob> jobs) {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(jobs.iterator(), Spliterator.ORDERED), false);
    }
}
