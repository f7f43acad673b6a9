package io.evenkeel.internal.scheduling.ledger;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.BatchEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Knows which batches are open, and counts the jobs that are forgotten before their batch is. A name may be used again,
 * night after night, so what ended before the batch last opened expires as it would in a batch that had stayed closed.
 */
final class Batches {
    private static final class Batch {
        int open;
        int remembered;

        /** Since when it has had an open job without a break, in milliseconds since 1970. */
        long openedAt = Long.MAX_VALUE;
    }

    private final Map<String, Batch> byName = new HashMap<>();
    private final Map<String, BatchEntry> forgotten;
    private final Duration retention;
    private final Outbox outbox;

    /** Carries on from the committed state. */
    Batches(JobTable jobs, Duration retention, Outbox outbox) {
        this.retention = retention;
        this.outbox = outbox;
        forgotten = jobs.forgotten();
        jobs.oldestFirst()
                .forEach(job -> job.job().getBatch().ifPresent(name -> {
                    Batch batch = byName.computeIfAbsent(name, unused -> new Batch());
                    batch.remembered++;
                    if (!job.hasEnded() && batch.open++ == 0) {
                        batch.openedAt = job.entry().getSubmittedAt();
                    }
                }));
        for (BatchEntry counts : List.copyOf(forgotten.values())) {
            Batch batch = byName.get(counts.getName());
            if (batch == null) {
                outbox.delete(counts);
            } else {
                reachBack(batch, counts.getSubmittedAt(), counts.getEndedAt());
            }
        }
        jobs.newestFirst(Long.MAX_VALUE)
                .filter(StoredJob::hasEnded)
                .map(StoredJob::entry)
                .forEach(ended ->
                        batchOf(ended).ifPresent(batch -> reachBack(batch, ended.getSubmittedAt(), endedAt(ended))));
    }

    void onAccepted(JobEntry job) {
        job.getJob().getBatch().ifPresent(name -> {
            Batch batch = byName.computeIfAbsent(name, unused -> new Batch());
            batch.remembered++;
            if (batch.open++ == 0) {
                batch.openedAt = job.getSubmittedAt();
                dropCounts(name, counts -> job.getSince() - counts.getSince() >= retention.toMillis());
            }
        });
    }

    /** Returns whether that was the last open job of a batch. */
    boolean onEnded(JobEntry job) {
        return batchOf(job).filter(batch -> --batch.open == 0).isPresent();
    }

    boolean isOpen(JobEntry job) {
        return batchOf(job).filter(batch -> batch.open > 0).isPresent();
    }

    /** Whether the job ended after its batch last opened. */
    boolean isRecent(JobEntry ended) {
        return batchOf(ended).filter(batch -> endedAt(ended) >= batch.openedAt).isPresent();
    }

    /**
     * Takes every job that is forgotten.
     *
     * @param expired whether its time is up, and that of all in its batch that ended before it
     * @param counts whether it is to go on counting in its batch
     */
    void onForgotten(JobEntry ended, boolean expired, boolean counts) {
        batchOf(ended).ifPresent(batch -> {
            String name = ended.getJob().getBatch().orElseThrow();
            if (--batch.remembered == 0) {
                dropCounts(name, any -> true);
                byName.remove(name);
            } else if (counts) {
                outbox.put(plus(forgotten.get(name), ended));
            } else if (expired) {
                dropCounts(name, before -> before.getEndedAt() <= endedAt(ended));
            }
        });
    }

    /** A job that ran at some time after its batch opened shows that the batch opened no later than the job came. */
    private static void reachBack(Batch batch, long submittedAt, long endedAt) {
        if (endedAt >= batch.openedAt) {
            batch.openedAt = Math.min(batch.openedAt, submittedAt);
        }
    }

    private void dropCounts(String batch, Predicate<BatchEntry> condition) {
        Optional.ofNullable(forgotten.get(batch)).filter(condition).ifPresent(outbox::delete);
    }

    private static BatchEntry plus(@Nullable BatchEntry before, JobEntry ended) {
        String name = ended.getJob().getBatch().orElseThrow();
        BatchEntry sum = before != null ? before : new BatchEntry(name, 0, 0, 0, 0, Long.MAX_VALUE, 0L, Long.MAX_VALUE);
        JobState state = ended.getResult().orElseThrow().getState();
        return new BatchEntry(
                name,
                sum.getSucceeded() + (state == JobState.SUCCEEDED ? 1 : 0),
                sum.getFailed() + (state == JobState.FAILED ? 1 : 0),
                sum.getCancelled() + (state == JobState.CANCELLED ? 1 : 0),
                sum.getNeedless() + (ended.getNeedless() ? 1 : 0),
                Math.min(sum.getSubmittedAt(), ended.getSubmittedAt()),
                Math.max(sum.getEndedAt(), endedAt(ended)),
                Math.min(sum.getSince(), ended.getSince()));
    }

    private Optional<Batch> batchOf(JobEntry job) {
        return job.getJob().getBatch().map(byName::get);
    }

    private static long endedAt(JobEntry ended) {
        return ended.getResult().orElseThrow().getEndedAt();
    }
}
