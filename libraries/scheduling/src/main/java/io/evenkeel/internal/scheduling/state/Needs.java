package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.placement.Requirements;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * All that decides which nodes a task may go to, and how its size is judged. Tasks with equal needs form one cohort.
 *
 * @param program what a command runs, and otherwise empty
 * @param priced whether the job gives a cost
 * @param gang the tasks that must start together, or 0
 * @param fed whether the job comes from a feed
 * @param pipelined whether it is a command that has files, a run or a scheduled time, which the node must pass to it
 * @param variables the names that a command's env sets
 * @param workdir empty if the job has none
 * @param failedOn the nodes on which the task has failed, the latest last
 */
public record Needs(
        String queue,
        String type,
        String program,
        String kind,
        boolean priced,
        int cores,
        int memoryMb,
        Map<String, String> labels,
        Map<String, Double> resources,
        int gang,
        boolean preemptible,
        boolean fed,
        boolean pipelined,
        Set<String> variables,
        List<String> secrets,
        String workdir,
        List<String> failedOn)
        implements Requirements {
    /** Stands for every relative path, so that jobs with a directory each still form one cohort. */
    public static final String ANY_WORKDIR = ".";

    public static Needs of(Job job, List<String> failedOn) {
        String program = job.getType().equals(JobRules.COMMAND) ? job.getArgs().get(0) : "";
        return new Needs(
                job.getQueue(),
                job.getType(),
                program,
                JobRules.kindOf(job),
                job.getCost() > 0,
                job.getCores(),
                job.getMemoryMb(),
                job.getRequires(),
                job.getResources(),
                job.getGang() ? job.getTasks() : 0,
                job.getPreemptible(),
                job.getRecord().isPresent(),
                job.getType().equals(JobRules.COMMAND)
                        && (!job.getFiles().isEmpty()
                                || job.getRun().isPresent()
                                || job.getScheduledAt().isPresent()),
                job.getEnv().keySet(),
                job.getSecrets(),
                job.getWorkdir()
                        .map(path -> path.startsWith("/") ? path : ANY_WORKDIR)
                        .orElse(""),
                failedOn);
    }
}
