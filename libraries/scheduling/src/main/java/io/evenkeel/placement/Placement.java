package io.evenkeel.placement;

import io.evenkeel.schemas.Job;
import java.util.Optional;

/**
 * Decides which nodes a job may go to, and which of those is best.
 *
 * <p>Job types, cores, memory and labels are enforced before either method is asked. Both are called on the gateway's
 * own threads, several at a time, so they must be quick and thread-safe. A method that throws counts as a refusal, or
 * as the lowest score.
 *
 * <p>Name the class with {@code --placement}, or register it for {@link java.util.ServiceLoader}.
 */
public interface Placement {
    /** The default: any node that fits, and the one whose workload is least filled. */
    Placement LEAST_FILLED = new Placement() {};

    /**
     * Why jobs with these requirements must not run on this node, or nothing if they may. The reason is shown to users
     * while such a job waits. The answer must depend on the arguments alone: jobs that every node refuses are asked
     * about again only when the nodes change.
     */
    default Optional<String> refusal(Requirements requirements, NodeView node) {
        return Optional.empty();
    }

    /**
     * How good this node is for one task of the job; the highest wins. Up to 100 of the eligible nodes that could start
     * it within the configured horizon are scored, the least filled first. Where all those scores are the default ones,
     * the task is placed as if there were no plug-in. The job must not be changed.
     *
     * @param workload the work that the nodes agreed this one should take over that horizon, with what waits on it
     * @param placed how much of that it has: what waits on it, and what it is about to be given
     */
    default double score(Job job, NodeView node, long workload, long placed) {
        return workload == 0 ? Double.NEGATIVE_INFINITY : -(double) placed / workload;
    }
}
