package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.Abridgement;
import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** The committed jobs, by id, by age and by batch. One thread applies entries, and any may read. */
public final class JobTable {
    /** The tasks of one queue that are in one state, short of a final one. */
    public record Stage(String queue, JobState state) {}

    private final Map<String, StoredJob> byId = new ConcurrentHashMap<>();
    private final ConcurrentNavigableMap<Long, StoredJob> bySequence = new ConcurrentSkipListMap<>();
    private final BacklogSize backlog = new BacklogSize();
    private final Map<Stage, Integer> stages = new ConcurrentHashMap<>();
    /** By the id of the job that each runs again, which may have been forgotten. */
    private final Map<String, StoredJob> retries = new ConcurrentHashMap<>();

    private final Map<String, Integer> childCounts = new ConcurrentHashMap<>();
    /** Guarded by this, so that no reader sees a job in two states or in none. */
    private final Tallies tallies = new Tallies();

    private final Holdings holdings = new Holdings();

    /** The jobs that have an order key and have not ended, each key's together and in the order of their arrival. */
    private final NavigableSet<StoredJob> ordered = new TreeSet<>(Comparator.comparing(
                    (StoredJob stored) -> stored.job().getOrderKey().orElseThrow())
            .thenComparingLong(stored -> stored.entry().getSequence()));

    private final long maxMemory;
    private long endedMemory;

    /**
     * The active gateway keeps the jobs within {@code maxMemory}. One of an older release, or with a larger heap, may
     * not have, and so what is applied beyond that limit is abridged.
     */
    JobTable(long maxMemory) {
        this.maxMemory = maxMemory;
    }

    public Optional<StoredJob> get(String id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** Those whose sequence number is below {@code before}. */
    public Stream<StoredJob> newestFirst(long before) {
        return lazily(bySequence.headMap(before).descendingMap().values());
    }

    public Stream<StoredJob> oldestFirst() {
        return lazily(bySequence.values());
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
        StoredJob job = byId.getOrDefault(id, retries.get(id));
        for (StoredJob next = job; next != null; next = retryOf(next).orElse(null)) {
            job = next;
        }
        return Optional.ofNullable(job);
    }

    /** How many jobs come directly after this one. */
    public int childCount(StoredJob parent) {
        return childCounts.getOrDefault(parent.id(), 0);
    }

    /** Edges have no index. Children are looked for from their parent on, where they nearly always are. */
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

    public synchronized Optional<BatchTally> batch(String name) {
        return tallies.batch(name);
    }

    /** For each batch that has any, the jobs that count in it though they have been forgotten. */
    public synchronized List<BatchEntry> forgotten() {
        return tallies.forgotten();
    }

    /** Newest first, those whose first job's sequence number is below {@code before}. */
    public synchronized List<BatchTally> batches(long before, int limit) {
        return tallies.newestFirst(before, limit);
    }

    /** Oldest first, with those that have been retried. */
    public Stream<StoredJob> jobsOf(BatchTally batch) {
        Optional<String> name = Optional.of(batch.name());
        return lazily(bySequence.subMap(batch.first(), true, batch.last(), true).values())
                .filter(job -> job.job().getBatch().equals(name));
    }

    /** What the queue's attempts on nodes take, started or not. */
    public synchronized Holding heldBy(String queue) {
        return holdings.ofQueue(queue);
    }

    /** What the attempts that hold devices on this run of a node take. */
    public synchronized Holding withDevicesOn(String incarnation) {
        return holdings.withDevicesOn(incarnation);
    }

    /** The job with the same order key that is just ahead of this one, and has not ended. */
    public synchronized Optional<StoredJob> ahead(StoredJob job) {
        Optional<String> key = job.job().getOrderKey();
        return key.map(unused -> ordered.lower(job))
                .filter(other -> other.job().getOrderKey().equals(key));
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

    synchronized void setForgotten(String batch, @Nullable BatchEntry forgotten) {
        tallies.setForgotten(batch, forgotten);
    }

    synchronized void put(JobEntry written) {
        JobEntry entry = written.getResult().isPresent() && isOverfull() ? Abridgement.of(written) : written;
        StoredJob stored = new StoredJob(entry);
        StoredJob replaced = byId.put(entry.getJob().getId(), stored);
        bySequence.put(entry.getSequence(), stored);
        tally(stored, stored.state(), 1);
        countAsChild(stored.job(), 1);
        relink(
                stored,
                (original, known) ->
                        known == null || known.entry().getSequence() <= entry.getSequence() ? stored : known);
        if (replaced != null) {
            forget(replaced);
        }
        if (entry.getResult().isEmpty()) {
            backlog.add(entry.getJob());
            entry.getJob().getOrderKey().ifPresent(key -> ordered.add(stored));
            count(entry.getJob(), JobState.QUEUED, entry.getJob().getTasks());
        } else {
            endedMemory += JobMemory.ofEnded(entry);
        }
    }

    /** Compaction can remove a job's first entry before those of its tasks, which then belong to nothing. */
    synchronized void put(TaskEntry written) {
        StoredJob stored = byId.get(written.getJob());
        if (stored != null && stored.entry().getResult().isEmpty()) {
            TaskEntry task = isOverfull() ? Abridgement.of(written) : written;
            // The same text, as one object for all the job's entries.
            task.setJob(stored.id());
            TaskEntry replaced = stored.task(task.getStatus().getTask());
            backlog.remove(stored.job(), replaced);
            backlog.add(stored.job(), task);
            holdings.count(stored.job(), replaced, -1);
            holdings.count(stored.job(), task, 1);
            JobState before = stored.state();
            count(stored.job(), stored.put(task), -1);
            count(stored.job(), task.getStatus().getState(), 1);
            tally(stored, stored.state(), 1);
            tally(stored, before, -1);
        }
    }

    synchronized void remove(String id) {
        StoredJob removed = byId.remove(id);
        if (removed != null) {
            forget(removed);
        }
    }

    private void forget(StoredJob stored) {
        bySequence.remove(stored.entry().getSequence(), stored);
        relink(stored, (original, known) -> stored.equals(known) ? null : known);
        tally(stored, stored.state(), -1);
        countAsChild(stored.job(), -1);
        if (stored.entry().getResult().isEmpty()) {
            backlog.remove(stored.job());
            stored.job().getOrderKey().ifPresent(key -> ordered.remove(stored));
            for (int index = 0; index < stored.job().getTasks(); index++) {
                backlog.remove(stored.job(), stored.task(index));
                holdings.count(stored.job(), stored.task(index), -1);
            }
            stored.statuses().forEach(task -> count(stored.job(), task.getState(), -1));
        } else {
            endedMemory -= JobMemory.ofEnded(stored.entry());
        }
    }

    /** The active gateway may itself be over by one transaction, before it has made room. */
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

    private void countAsChild(Job job, int change) {
        for (String parent : Set.copyOf(job.getAfter())) {
            childCounts.merge(parent, change, (a, b) -> a + b == 0 ? null : a + b);
        }
    }

    private void count(Job job, JobState state, int change) {
        if (!States.isFinal(state)) {
            stages.merge(new Stage(job.getQueue(), state), change, (a, b) -> a + b == 0 ? null : a + b);
        }
    }

    /** A view's own stream may count its elements first, which takes as long as reading them all. */
    private static Stream<StoredJob> lazily(Collection<StoredJob> jobs) {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(jobs.iterator(), Spliterator.ORDERED), false);
    }
}
