package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RetryIds;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.Job;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The retries that one request makes. Their ids follow from the committed state, so two gateways choose the same ones.
 */
final class Retries {
    private final JobTable jobs;
    private final Map<String, String> byOriginal = new HashMap<>();
    private final Set<String> given = new HashSet<>();

    /** {@code reserved} has the ids of other jobs that the request may submit. */
    Retries(JobTable jobs, Collection<String> reserved) {
        this.jobs = jobs;
        given.addAll(reserved);
    }

    void add(StoredJob original) {
        // If an equal request has just made a retry of this job, reuse its id, so that no second retry is made.
        String id = RetryIds.after(original.job())
                .filter(candidate -> jobs.get(candidate)
                                .filter(other -> !jobs.retryOf(original).equals(Optional.of(other)))
                                .isEmpty()
                        && given.add(candidate))
                .findFirst()
                .orElseThrow();
        byOriginal.put(original.id(), id);
    }

    boolean contains(StoredJob original) {
        return byOriginal.containsKey(original.id());
    }

    /** The id that a new job must name in order to come after this parent. */
    String idOf(StoredJob parent) {
        return byOriginal.getOrDefault(parent.id(), parent.id());
    }

    /** The job that runs this content in the original's place, at once and after these parents. */
    Job of(StoredJob original, Job content, List<String> parents) {
        Job retry = JobRules.shallowCopy(content);
        retry.setId(idOf(original));
        retry.setRetryOf(original.id());
        retry.setAfter(parents);
        retry.setDelay(0L);
        return retry;
    }
}
