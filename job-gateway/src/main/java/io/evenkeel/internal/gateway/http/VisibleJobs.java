package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The ledger's jobs as one user may see them, for one request. A job in another queue is treated as if it did not
 * exist, and a batch as if it had only the user's jobs. Routes find jobs and batches through this class alone.
 */
final class VisibleJobs {
    private final JobTable jobs;
    private final Submissions submissions;
    private final User user;

    VisibleJobs(PoolView view, Submissions submissions, User user) {
        jobs = view.state().jobs();
        this.submissions = submissions;
        this.user = user;
    }

    boolean includes(StoredJob job) {
        return user.reaches(job.job().getQueue());
    }

    /** Whether this id belongs to a job that the user may not see, or has a retry that does. */
    boolean isForeign(String id) {
        return !user.reachesAll() && !jobs.tries(id).stream().allMatch(this::includes);
    }

    /** Whether a new job with this order key would wait for one that the user may not see. */
    boolean isForeignOrderKey(String orderKey) {
        return !jobs.orderKeys().last(orderKey).map(this::includes).orElse(true);
    }

    /** See {@link Submissions#find}. */
    Map<String, StoredJob> find(Collection<String> ids) {
        Map<String, StoredJob> found = submissions.find(ids);
        found.values().removeIf(job -> !includes(job));
        return found;
    }

    /** Throws a {@link Problem} if there is none. */
    StoredJob require(String id) {
        return Optional.ofNullable(find(List.of(id)).get(id)).orElseThrow(() -> Problem.unknown("job", id));
    }

    /** The visible jobs whose sequence number is below {@code before}. */
    Stream<StoredJob> newestFirst(long before) {
        return jobs.newestFirst(before).filter(this::includes);
    }

    Stream<StoredJob> oldestFirst() {
        return jobs.oldestFirst().filter(this::includes);
    }

    Counts totals() {
        return user.reachesAll()
                ? jobs.totals()
                : user.queues().stream().map(jobs::totalsOf).reduce(Counts.NONE, Counts::plus);
    }

    /**
     * Returns the user's part of the batch. If there is none, throws a {@link Problem} whose message uses {@code noun},
     * such as "batch" or "run".
     */
    BatchTally requireBatch(String noun, String name) {
        Optional<BatchTally> batch = submissions.findBatch(name).flatMap(this::narrow);
        // Others' jobs may be in the batch already, while the user's are still to be taken in.
        return batch.or(() -> !user.reachesAll() && submissions.catchUp()
                        ? jobs.batch(name).flatMap(this::narrow)
                        : Optional.empty())
                .orElseThrow(() -> Problem.unknown(noun, name));
    }

    /**
     * See {@link JobTable#batches}. Narrowing a batch takes a pass over its jobs, and so is done outside the table's
     * lock.
     */
    List<BatchTally> batches(long before, Predicate<BatchTally> wanted, int limit) {
        Predicate<BatchTally> candidate =
                batch -> wanted.test(batch) && (batch.queue() == null || user.reaches(batch.queue()));
        return Stream.iterate(
                        jobs.batches(before, candidate, limit),
                        page -> !page.isEmpty(),
                        page -> page.size() < limit
                                ? List.of()
                                : jobs.batches(page.get(limit - 1).first(), candidate, limit))
                .flatMap(List::stream)
                .flatMap(batch -> narrow(batch).filter(wanted).stream())
                .limit(limit)
                .toList();
    }

    /** The visible jobs of the batch, oldest first, including jobs that have since been retried. */
    Stream<StoredJob> jobsOf(BatchTally batch) {
        return jobs.jobsOf(batch).filter(this::includes);
    }

    private Optional<BatchTally> narrow(BatchTally batch) {
        if (user.reachesAll()) {
            return Optional.of(batch);
        }
        String queue = batch.queue();
        if (queue != null) {
            return Optional.of(batch).filter(unused -> user.reaches(queue));
        }
        // Only the whole tally counts the jobs that have been forgotten.
        return jobs.jobsOf(batch).allMatch(this::includes)
                ? Optional.of(batch)
                : batch.over(jobsOf(batch).filter(jobs::isLatest));
    }
}
