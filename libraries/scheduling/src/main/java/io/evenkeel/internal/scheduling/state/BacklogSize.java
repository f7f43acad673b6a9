package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Totals over the jobs that have not ended. One thread changes them, and any may read. */
public final class BacklogSize {
    /** What many jobs may have in common. Its memory counts once, for as long as any of them has it. */
    private sealed interface Shared {
        long memory();
    }

    private record Cohort(Needs needs) implements Shared {
        @Override
        public long memory() {
            return 720 + JobMemory.of(needs.queue()) + JobMemory.of(needs.type()) + JobMemory.of(needs.kind());
        }
    }

    private record Batch(String name) implements Shared {
        @Override
        public long memory() {
            return 400 + JobMemory.of(name);
        }
    }

    /** What a feed, or one partition of it, has in the backlog. A record counts until its reply is written. */
    public record FeedBacklog(long jobs, long memory) {
        static final FeedBacklog NONE = new FeedBacklog(0, 0);

        private @Nullable FeedBacklog plus(FeedBacklog other) {
            return jobs + other.jobs == 0 ? null : new FeedBacklog(jobs + other.jobs, memory + other.memory);
        }
    }

    private record FeedPartition(String feed, int partition) {}

    /**
     * Memory is reserved for the attempts of this many single-task jobs. Reserving it for all would make a large
     * backlog take nearly twice the heap, though few of its jobs have an attempt at any one time.
     */
    public static final int RESERVED_ATTEMPTS = 30_000;

    /** The heap that a delivery takes without its content. */
    private static final int DELIVERY_BYTES = 160;

    private final Map<String, FeedBacklog> byFeed = new ConcurrentHashMap<>();
    private final Map<FeedPartition, FeedBacklog> byPartition = new ConcurrentHashMap<>();
    private final AtomicLong detail = new AtomicLong();

    /** The number of single-task jobs. The next two count those of them that have had an attempt, and a failure. */
    private final AtomicLong singles = new AtomicLong();

    private final AtomicLong attempted = new AtomicLong();
    private final AtomicLong failing = new AtomicLong();
    private final AtomicLong tasks = new AtomicLong();
    private final AtomicLong memory = new AtomicLong();
    private final Map<String, Integer> jobsByQueue = new ConcurrentHashMap<>();
    private final Map<Shared, Integer> jobsByShared = new ConcurrentHashMap<>();

    /** The number of single-task jobs that have failed an attempt, and wait for another or are running it. */
    public long failing() {
        return failing.get();
    }

    /** Adds a delivery if {@code sign} is 1, and removes one if it is -1. */
    void countDelivery(String feed, int partition, int sign) {
        memory.addAndGet((long) sign * DELIVERY_BYTES);
        countInFeed(feed, partition, new FeedBacklog(sign, (long) sign * DELIVERY_BYTES));
    }

    /** The schedules have grown by this many bytes. They leave that much less room for jobs. */
    void countSchedules(long bytes) {
        memory.addAndGet(bytes);
    }

    /** The part of the {@link #memory} that is the detail of attempts. */
    public long detail() {
        return detail.get();
    }

    public long tasks() {
        return tasks.get();
    }

    /** In bytes; see {@link JobMemory}. */
    public long memory() {
        return memory.get() + attemptMemory(0);
    }

    /** What {@link #memory} would be with these jobs added. */
    public long memoryWith(Collection<Job> jobs) {
        return memory.get()
                + attemptMemory(jobs.stream().filter(job -> job.getTasks() == 1).count())
                + jobs.stream().mapToLong(JobMemory::of).sum()
                + jobs.stream()
                        .flatMap(job -> sharedBy(job).stream())
                        .distinct()
                        .filter(shared -> !jobsByShared.containsKey(shared))
                        .mapToLong(Shared::memory)
                        .sum();
    }

    public FeedBacklog ofFeed(String topic) {
        return byFeed.getOrDefault(topic, FeedBacklog.NONE);
    }

    public FeedBacklog ofFeed(String topic, int partition) {
        return byPartition.getOrDefault(new FeedPartition(topic, partition), FeedBacklog.NONE);
    }

    public Set<String> queues() {
        return Collections.unmodifiableSet(jobsByQueue.keySet());
    }

    /** Adds a job if {@code sign} is 1, and removes it if that is -1. */
    void count(Job job, int sign) {
        tasks.addAndGet((long) sign * job.getTasks());
        singles.addAndGet(job.getTasks() == 1 ? sign : 0);
        long bytes = sign * JobMemory.of(job);
        memory.addAndGet(bytes);
        job.getRecord()
                .ifPresent(
                        record -> countInFeed(record.getTopic(), record.getPartition(), new FeedBacklog(sign, bytes)));
        count(jobsByQueue, job.getQueue(), sign);
        for (Shared shared : sharedBy(job)) {
            if (count(jobsByShared, shared, sign)) {
                memory.addAndGet(sign * shared.memory());
            }
        }
    }

    /** Adds ({@code sign} 1) or removes (-1) the entry of one of the job's tasks, if the task has an entry yet. */
    void count(Job job, @Nullable TaskEntry task, int sign) {
        if (task != null) {
            long bytes = sign * JobMemory.ofDetail(task);
            memory.addAndGet(bytes);
            detail.addAndGet(bytes);
            if (job.getTasks() == 1) {
                attempted.addAndGet(sign);
                failing.addAndGet(task.getFailedOn().isEmpty() ? 0 : sign);
            }
        }
    }

    private long attemptMemory(long moreSingles) {
        return JobMemory.ATTEMPT * Math.max(attempted.get(), Math.min(RESERVED_ATTEMPTS, singles.get() + moreSingles));
    }

    private void countInFeed(String feed, int partition, FeedBacklog change) {
        byFeed.merge(feed, change, FeedBacklog::plus);
        byPartition.merge(new FeedPartition(feed, partition), change, FeedBacklog::plus);
    }

    /** Returns whether this was the key's first job, or its last. */
    private static <K> boolean count(Map<K, Integer> jobs, K key, int sign) {
        Integer now = jobs.merge(key, sign, (a, b) -> a + b == 0 ? null : a + b);
        return now == null || now == sign;
    }

    private static List<Shared> sharedBy(Job job) {
        Cohort cohort = new Cohort(Needs.of(job, List.of()));
        return job.getBatch().isPresent()
                ? List.of(cohort, new Batch(job.getBatch().get()))
                : List.of(cohort);
    }
}
