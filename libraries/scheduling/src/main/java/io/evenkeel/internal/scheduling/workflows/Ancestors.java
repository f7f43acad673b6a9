package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Optional;

/**
 * Finds an ancestor of a job that may still be running.
 *
 * <p>A job's parents can all have ended while work above them goes on: a job is cancelled as soon as one of its parents
 * fails, whatever the others do, and a cancelled command takes time to stop. A clean-up must not start then. The search
 * passes only through cancelled jobs, since one that ran did so after all of its own ancestors.
 *
 * <p>An instance remembers what it has searched, so that many clean-ups below one large graph cost one search. Use it
 * only until the next job is accepted. Not thread-safe.
 */
public final class Ancestors {
    /** A job whose parents are being searched, from the last to the first. */
    private record Visit(StoredJob job, ListIterator<String> parents) {
        Visit(StoredJob job) {
            this(job, job.job().getAfter().listIterator(job.job().getAfter().size()));
        }
    }

    private final JobTable jobs;

    /** The cancelled jobs that have been reached, each with the id of a running ancestor if it has one. */
    private final Map<String, Optional<String>> searched = new HashMap<>();

    public Ancestors(JobTable jobs) {
        this.jobs = jobs;
    }

    /** Whether the job waits for a parent to be submitted or to end, or for an ancestor to stop. */
    public boolean hold(StoredJob job) {
        for (String id : job.job().getAfter()) {
            if (jobs.parent(id, job).filter(StoredJob::hasEnded).isEmpty()) {
                return true;
            }
        }
        return stillRunning(job).isPresent();
    }

    /**
     * Returns an ancestor that may still be running. Call it for a job whose parents have all ended. It is empty for a
     * job that needs its parents to succeed, which has nothing more to wait for.
     */
    public Optional<StoredJob> stillRunning(StoredJob job) {
        if (job.job().getRunIf() == RunIf.SUCCEEDED) {
            return Optional.empty();
        }
        Deque<Visit> path = new ArrayDeque<>(List.of(new Visit(job)));
        while (!path.isEmpty()) {
            if (!path.element().parents().hasPrevious()) {
                path.pop();
                continue;
            }
            Optional<StoredJob> found = visit(path.element().parents().previous(), job, path);
            if (found.isPresent()) {
                path.forEach(visit -> searched.put(visit.job().id(), found.map(StoredJob::id)));
                return found;
            }
        }
        return Optional.empty();
    }

    /**
     * Returns a try of this parent that may be running, or an ancestor of the parent that is known to be running.
     * Otherwise, if the parent was cancelled and needs searching, it adds the parent to the path.
     */
    private Optional<StoredJob> visit(String id, StoredJob start, Deque<Visit> path) {
        StoredJob latest = null;
        for (StoredJob parent : jobs.tries(id)) {
            if (parent.id().equals(start.id())) {
                break;
            }
            if (parent.mayBeRunning()) {
                return Optional.of(parent);
            }
            latest = parent;
        }
        if (latest == null || latest.state() != JobState.CANCELLED) {
            return Optional.empty();
        }
        Optional<String> known = searched.get(latest.id());
        Optional<StoredJob> running =
                known == null ? Optional.empty() : known.flatMap(jobs::get).filter(StoredJob::mayBeRunning);
        if (known == null || (known.isPresent() && running.isEmpty())) {
            searched.put(latest.id(), Optional.empty());
            path.push(new Visit(latest));
        }
        return running;
    }
}
