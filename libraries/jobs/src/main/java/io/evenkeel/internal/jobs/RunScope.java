package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Makes the jobs of a file into one run of it. Ids are pool-wide, so each id of the file gets the run's name as a
 * prefix, and one file can then be submitted any number of times. The same file and name always give the same jobs.
 */
public final class RunScope {
    /** The most characters in a run's name. It leaves about half of an id's length for the id in the file. */
    public static final int MAX_NAME_LENGTH = 100;

    /** Why a job that has not changed runs again when its run is resumed. */
    public static final String FOLLOWS = "comes after a job that runs again";

    private RunScope() {}

    /** Returns the name, or throws {@link IllegalArgumentException} with the cause. */
    public static String requireName(String run) {
        Text.requireName("a run's name", run);
        int length = run.codePointCount(0, run.length());
        if (length > MAX_NAME_LENGTH) {
            throw new IllegalArgumentException(
                    "a run's name has %d characters, beyond the limit of %d".formatted(length, MAX_NAME_LENGTH));
        }
        return run;
    }

    /** As {@link #apply(String, List, Predicate)}, for jobs that are the whole of their run. */
    public static List<Job> apply(String run, List<Job> jobs) {
        return apply(run, jobs, id -> false);
    }

    /**
     * Returns copies of the jobs, in their order. A job without an id is named after its position in the list. A job
     * that already belongs to the run and has its prefix is returned unchanged. A parent that is neither in the list
     * nor in the run keeps its name, so a run can follow a job outside it.
     *
     * @param inRun says whether an id, with its prefix, was submitted to the run earlier
     * @throws InvalidJobException if the prefix takes a job beyond a limit, or two jobs get one id
     */
    public static List<Job> apply(String run, List<Job> jobs, Predicate<String> inRun) {
        requireName(run);
        Map<String, String> scoped = new HashMap<>();
        jobs.stream()
                .filter(job -> !job.getId().isEmpty() && !isScoped(job, run))
                .forEach(job -> scoped.put(job.getId(), id(run, job.getId())));
        List<Job> copies = new ArrayList<>(jobs.size());
        for (Job job : jobs) {
            if (isScoped(job, run)) {
                copies.add(job);
                continue;
            }
            String id = job.getId().isEmpty() ? nameByPlace(copies.size() + 1, scoped) : job.getId();
            Job copy = JobRules.shallowCopy(job);
            copy.setId(id(run, id));
            copy.setBatch(run);
            copy.setRun(run);
            copy.setAfter(job.getAfter().stream()
                    .map(parent -> scoped.getOrDefault(parent, inRun.test(id(run, parent)) ? id(run, parent) : parent))
                    .toList());
            job.getRetryOf().map(scoped::get).ifPresent(copy::setRetryOf);
            try {
                copies.add(JobRules.check(copy));
            } catch (InvalidJobException e) {
                throw new InvalidJobException(
                        e.field(),
                        "job %s: with the prefix of run %s, %s"
                                .formatted(Text.quote(id), Text.quote(run), e.getMessage()));
            }
        }
        return copies;
    }

    /** The id in the pool of the job that has this id in its file. */
    public static String id(String run, String idInFile) {
        return run + "." + idInFile;
    }

    private static boolean isScoped(Job job, String run) {
        return job.getRun().equals(Optional.of(run))
                && job.getBatch().equals(job.getRun())
                && job.getId().startsWith(id(run, ""));
    }

    private static String nameByPlace(int place, Map<String, String> taken) {
        String id = "job-" + place;
        if (taken.containsKey(id)) {
            throw new InvalidJobException(
                    "id",
                    "job %d has no id and would be named %s, which another job has".formatted(place, Text.quote(id)));
        }
        return id;
    }
}
