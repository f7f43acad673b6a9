package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.DeliveryEntry;
import io.evenkeel.internal.schemas.DemandState;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.schemas.UsageEntry;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.TaskStatus;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What the coordinator has decided for its next transaction. Each ledger entry changes the {@link PoolState} at once.
 * Entries and records commit together, and only then are a step's arrivals sent to the nodes and the {@link Clearance
 * clearances} granted.
 */
public final class Outbox {
    /** A record on its way to the topic that carries its type. */
    public record Outgoing(String key, SpecificRecord value) {}

    /**
     * Permission for a feed's courier to write the feed's replies and dead letters to their topics.
     *
     * @param run tells this start of the courier from its earlier ones
     */
    public record Clearance(String feed, long run) {}

    /**
     * One transaction, and what follows it.
     *
     * @param entries an entry's value is null where its key is deleted
     * @param deliveries the deliveries that need no topic of a feed's own, and so are written in this transaction
     * @param usage the amounts that this transaction adds to the usage entries
     * @param position the position of the {@link Journal} after the transaction's last entry
     */
    public record Batch(
            Map<String, @Nullable LedgerEntry> entries,
            List<Outgoing> records,
            List<Delivery> deliveries,
            List<Arrivals> arrivals,
            List<Clearance> clearances,
            List<UsageEntry> usage,
            long position) {}

    /** About what a record takes beside its text. */
    private static final int RECORD_BYTES = 100;

    /** About what an open line of a direct feed takes in an entry of leases. */
    private static final int LINE_BYTES = 16;

    private final PoolState state;
    private final TransactionLimit limit;
    private long bytes;
    private Consumer<JobEntry> jobObserver = job -> {};

    private Batch batch = emptyBatch();

    /** Makes an empty outbox. {@code memory} is about the most bytes that one transaction should hold. */
    public Outbox(PoolState state, long memory) {
        this.state = state;
        limit = new TransactionLimit(memory);
    }

    /** About what assigning one task of the job adds to a transaction. */
    public static long bytesToAssign(Job job) {
        return 2 * RECORD_BYTES + JobRules.textLength(job);
    }

    /** The observer is given each job's entry as soon as the state has it, and may put entries of its own. */
    public void observeJobs(Consumer<JobEntry> observer) {
        jobObserver = observer;
    }

    public void put(Checkpoint checkpoint) {
        put(Keys.CHECKPOINT, entry -> entry.setCheckpoint(checkpoint));
    }

    public void put(DemandState demand) {
        put(Keys.DEMAND, entry -> entry.setDemand(demand));
    }

    /** Stores a step. Steps reuse a fixed set of keys in rotation, so compaction keeps only the recent steps. */
    public void put(StepRecord step) {
        put(Keys.STEP + step.getStep() % PoolState.STEPS_KEPT, entry -> entry.setStep(step));
    }

    /**
     * Stores a job or its end. The end has a key of its own, so that the payload is written only once. A feed's job is
     * instead rewritten whole when it ends, which drops its record's content from the ledger.
     */
    public void put(JobEntry job) {
        if (job.getResult().isPresent() && hasOwnEnd(job.getJob())) {
            put(Keys.END + job.getJob().getId(), entry -> entry.setEnd(StoredJob.endOf(job)));
        } else {
            put(Keys.JOB + job.getJob().getId(), entry -> entry.setJob(job));
            bytes += JobRules.textLength(job.getJob());
        }
        bytes += job.getResult().map(Outbox::textOf).orElse(0L) + textOf(job.getEarlier());
        jobObserver.accept(job);
    }

    public void put(TaskEntry task) {
        put(Keys.task(task.getJob(), task.getStatus().getTask()), entry -> entry.setTask(task));
        bytes += textOf(task.getStatus()) + textOf(task.getEarlier());
    }

    public void put(KindEntry kind) {
        put(Keys.KIND + kind.getName(), entry -> entry.setKind(kind));
    }

    public void put(Suspicion suspicion) {
        put(Keys.of(suspicion), entry -> entry.setSuspicion(suspicion));
    }

    public void put(QueueEntry queue) {
        put(Keys.QUEUE + queue.getName(), entry -> entry.setQueue(queue));
    }

    public void put(DeliveryEntry entry) {
        put(Keys.delivery(entry.getRecord().getTopic(), entry.getNumber()), filled -> filled.setDelivery(entry));
        bytes += Delivery.of(entry).bytes();
    }

    public void put(FeedEntry feed) {
        put(Keys.FEED + feed.getTopic(), entry -> entry.setFeed(feed));
    }

    public void put(DirectEntry feed) {
        put(Keys.DIRECT + FeedNames.of(feed.getFeed()), entry -> entry.setDirect(feed));
    }

    public void put(LeaseEntry leases) {
        put(Keys.leases(leases.getFeed(), leases.getProgress().getPartition()), entry -> entry.setLeases(leases));
        bytes += (long) LINE_BYTES * leases.getProgress().getLines().size();
    }

    public void put(ScheduleSpec schedule) {
        put(Keys.SCHEDULE + schedule.getName(), entry -> entry.setSchedule(schedule));
        bytes += schedule.getJobs().stream()
                .mapToLong(job -> RECORD_BYTES + JobRules.textLength(job))
                .sum();
    }

    public void put(ScheduleProgress progress) {
        put(Keys.SCHEDULE_PROGRESS + progress.getName(), entry -> entry.setScheduleProgress(progress));
        bytes += (long) RECORD_BYTES
                * (progress.getRuns().size() + progress.getReceipts().size());
    }

    public void put(UsageEntry total, UsageEntry added) {
        put(Keys.of(total), entry -> entry.setUsage(total));
        batch.usage().add(added);
    }

    public void delete(UsageEntry usage) {
        write(Keys.of(usage), null);
    }

    public void deleteSchedule(String name) {
        write(Keys.SCHEDULE + name, null);
        write(Keys.SCHEDULE_PROGRESS + name, null);
    }

    public void deleteDirect(String feed) {
        write(Keys.DIRECT + feed, null);
    }

    public void deleteLeases(String feed, int partition) {
        write(Keys.leases(feed, partition), null);
    }

    public void put(BatchEntry forgotten) {
        put(Keys.BATCH + forgotten.getName(), entry -> entry.setBatch(forgotten));
    }

    public void delete(BatchEntry forgotten) {
        write(Keys.BATCH + forgotten.getName(), null);
    }

    public void deleteDelivery(String feed, long number) {
        write(Keys.delivery(feed, number), null);
    }

    public void delete(QueueEntry queue) {
        write(Keys.QUEUE + queue.getName(), null);
    }

    public void delete(KindEntry kind) {
        write(Keys.KIND + kind.getName(), null);
    }

    public void delete(Suspicion suspicion) {
        write(Keys.of(suspicion), null);
    }

    /** Deletes a job. Its end entry is deleted last, or compaction could leave a job that seems to be open. */
    public void delete(Job job) {
        write(Keys.JOB + job.getId(), null);
        if (hasOwnEnd(job)) {
            write(Keys.END + job.getId(), null);
        }
    }

    public void deleteTask(String job, int task) {
        write(Keys.task(job, task), null);
    }

    public void putDrained(String node, boolean drained) {
        if (drained) {
            put(Keys.DRAIN + node, entry -> entry.setDrained(node));
        } else {
            write(Keys.DRAIN + node, null);
        }
    }

    public void publish(String key, SpecificRecord value) {
        batch.records().add(new Outgoing(key, value));
        bytes += RECORD_BYTES + textOf(value);
    }

    public void deliver(Delivery delivery) {
        batch.deliveries().add(delivery);
        bytes += RECORD_BYTES + delivery.bytes();
    }

    public void sendAfterCommit(Arrivals arrivals) {
        batch.arrivals().add(arrivals);
    }

    public void grantAfterCommit(Clearance clearance) {
        batch.clearances().add(clearance);
    }

    public boolean isEmpty() {
        return batch.entries().isEmpty()
                && batch.records().isEmpty()
                && batch.deliveries().isEmpty()
                && batch.clearances().isEmpty();
    }

    /** The approximate size of the next transaction so far. */
    public long bytes() {
        return bytes;
    }

    /**
     * The bytes that intake may add to one transaction. Placement may add as many again, and either may overshoot by
     * one job.
     */
    public long allowance() {
        return limit.bytes();
    }

    public boolean isFull() {
        return bytes >= limit.bytes();
    }

    public void onCommitted(long size, long tookMs) {
        limit.onCommitted(size, tookMs);
    }

    public Batch drain() {
        bytes = 0;
        Batch full = batch;
        batch = emptyBatch();
        return new Batch(
                full.entries(),
                full.records(),
                full.deliveries(),
                full.arrivals(),
                full.clearances(),
                full.usage(),
                state.journal().position());
    }

    private void put(String key, Consumer<LedgerEntry> filler) {
        LedgerEntry entry = new LedgerEntry();
        filler.accept(entry);
        write(key, entry);
    }

    /**
     * Writes an entry, or deletes its key if it is null. The transaction holds only a key's last value, at the position
     * of that last write, because a task's entry must follow that of its job.
     */
    private void write(String key, @Nullable LedgerEntry entry) {
        bytes += RECORD_BYTES;
        batch.entries().remove(key);
        batch.entries().put(key, entry);
        state.propose(key, entry);
    }

    private static boolean hasOwnEnd(Job job) {
        return job.getRecord().isEmpty();
    }

    private static long textOf(SpecificRecord record) {
        if (record instanceof TaskStatus task) {
            return (long) task.getOutput().orElse("").length()
                    + task.getReason().orElse("").length();
        }
        if (record instanceof JobResult result) {
            return textOf(result.getTasks());
        }
        if (record instanceof DeadLetter letter) {
            return letter.getValue().map(ByteBuffer::remaining).orElse(0);
        }
        return record instanceof Assignment assignment ? JobRules.textLength(assignment.getJob()) : 0;
    }

    private static long textOf(List<TaskStatus> attempts) {
        long length = 0;
        for (TaskStatus attempt : attempts) {
            length += textOf(attempt);
        }
        return length;
    }

    private static Batch emptyBatch() {
        return new Batch(
                new LinkedHashMap<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                0);
    }
}
