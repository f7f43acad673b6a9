package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Makes the jobs of a file into one run of it. Ids are pool-wide, so each id of the file gets the run's name as a
 * prefix, and one file can then be submitted any number of times. The same file and name always give the same jobs.
 */
public final class RunScope {
    /** It leaves about half of an id's length to the file. */
    public static final int MAX_NAME_LENGTH = 100;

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

    /**
     * Returns copies of the jobs, in their order. A job without an id is named for its place in the list. A parent that
     * is not in the list keeps its name, so a run can follow a job outside it.
     *
     * @throws InvalidJobException if the prefix takes a job beyond a limit, or two jobs get one id
     */
    public static List<Job> apply(String run, List<Job> jobs) {
        requireName(run);
        Map<String, String> scoped = new HashMap<>();
        jobs.stream().map(Job::getId).filter(id -> !id.isEmpty()).forEach(id -> scoped.put(id, run + "." + id));
        List<Job> copies = new ArrayList<>(jobs.size());
        for (Job job : jobs) {
            String id = job.getId().isEmpty() ? nameByPlace(copies.size() + 1, scoped) : job.getId();
            Job copy = JobRules.shallowCopy(job);
            copy.setId(run + "." + id);
            copy.setBatch(run);
            copy.setRun(run);
            copy.setAfter(job.getAfter().stream()
                    .map(parent -> scoped.getOrDefault(parent, parent))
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
