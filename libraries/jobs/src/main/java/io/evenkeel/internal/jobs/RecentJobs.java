package io.evenkeel.internal.jobs;

import io.evenkeel.schemas.Job;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A cache of the last few multi-task jobs that were sent to a node in full. The gateway and the node each keep one, so
 * that the other tasks of such a job can be assigned without its payload and files. Not thread-safe.
 *
 * @param <V> what is kept of each
 */
public final class RecentJobs<V> {
    private static final int KEPT = 8;

    /**
     * The least text for which a job is cached. Below it, the header that marks the text as omitted would cancel the
     * saving.
     */
    private static final int MIN_LENGTH = 64;

    private final Map<Long, V> oldestFirst = new LinkedHashMap<>();

    public static boolean isWorthKeeping(Job job) {
        return job.getTasks() > 1 && JobRules.textLength(job) >= MIN_LENGTH;
    }

    /** Returns a copy without the payload, arguments, variables and files, for a node that already has them. */
    public static Job abridged(Job job) {
        Job brief = JobRules.shallowCopy(job);
        brief.setPayload(null);
        brief.setArgs(List.of());
        brief.setEnv(Map.of());
        brief.setFiles(Map.of());
        return brief;
    }

    public void put(long sequence, V job) {
        oldestFirst.remove(sequence);
        oldestFirst.put(sequence, job);
        if (oldestFirst.size() > KEPT) {
            oldestFirst.remove(oldestFirst.keySet().iterator().next());
        }
    }

    public Optional<V> get(long sequence) {
        return Optional.ofNullable(oldestFirst.get(sequence));
    }
}
