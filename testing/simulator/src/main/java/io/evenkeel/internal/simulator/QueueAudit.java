package io.evenkeel.internal.simulator;

import io.evenkeel.internal.guarantees.CountedOnce;
import io.evenkeel.internal.guarantees.OneOwner;
import io.evenkeel.internal.guarantees.QueueLimits;
import io.evenkeel.internal.guarantees.StartRate;
import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.state.Keys;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Passes a pool's events to the checkers of each queue's limits, rate and usage. */
final class QueueAudit {
    /**
     * The starts allowed beyond a second's worth of the rate. They cover one token, the amount by which the largest
     * gang overdraws the token bucket, and a token for each of several changes of gateway in quick succession.
     */
    private static final int EXTRA_STARTS = 8;

    private final QueueLimits limits = new QueueLimits();
    private final CountedOnce usage = new CountedOnce();
    private final Map<String, StartRate> rates = new HashMap<>();
    private final Map<String, Job> assigned = new HashMap<>();
    private long poolTime;

    CountedOnce usage() {
        return usage;
    }

    /** Takes one entry of a ledger transaction. The entry is null if its key is deleted. */
    void onLedger(String key, @Nullable LedgerEntry entry) {
        if (key.startsWith(Keys.QUEUE)) {
            String name = key.substring(Keys.QUEUE.length());
            QueueRules rules =
                    QueueRules.of(entry == null ? null : entry.getQueue().orElseThrow(), 1);
            limits.set(name, new QueueLimits.Limits(rules.paused(), rules.maxRunning(), rules.maxCores()));
            // With a fixed step interval, the token bucket can fill for a second, so the burst includes that.
            rates.compute(
                    name,
                    (same, before) -> rules.rate() > 0
                            ? new StartRate("queue " + name, rules.rate(), rules.rate() + EXTRA_STARTS)
                            : null);
        } else if (entry != null) {
            entry.getCheckpoint().ifPresent(checkpoint -> poolTime = checkpoint.getClockMs());
            entry.getUsage()
                    .ifPresent(day -> usage.booked(
                            day.getQueue(), day.getDay(), new CountedOnce.Amount(day.getTasks(), day.getCoreMs())));
        }
    }

    void onAssigned(OneOwner.Attempt attempt, Job job) {
        limits.assigned(attempt, job.getQueue(), job.getCores());
        Optional.ofNullable(rates.get(job.getQueue())).ifPresent(rate -> rate.started(poolTime));
        assigned.put(job.getId(), job);
    }

    void onLeft(OneOwner.Attempt attempt) {
        limits.left(attempt);
    }

    /**
     * Tells the usage checker the least and the most that the job may count as. A task of a gang may count once for
     * each attempt. A cancelled task counts only if it was running, so it adds nothing to the lower bound.
     */
    void onResult(JobResult result) {
        Job job = assigned.remove(result.getId());
        if (job == null) {
            return;
        }
        for (TaskStatus task : result.getTasks()) {
            boolean ran = task.getState() != JobState.CANCELLED;
            usage.ended(
                    result.getQueue(),
                    new CountedOnce.Amount(ran ? 1 : 0, ran ? task.getRunMs() * job.getCores() : 0),
                    job.getGang() ? task.getAttempt() : Math.min(1, task.getAttempt()));
        }
    }

    /** A record of a feed of jobs has ended or has been withdrawn. */
    void onRecordEnded(String queue) {
        usage.ended(queue, new CountedOnce.Amount(0, 0), 1);
    }
}
