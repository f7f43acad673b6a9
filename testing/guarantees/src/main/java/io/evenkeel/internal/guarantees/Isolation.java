package io.evenkeel.internal.guarantees;

import java.util.LinkedHashMap;
import java.util.Map;

/** Guarantee 12: while one feed, partition or node is in trouble, work that does not need it still ends. */
public final class Isolation {
    private record Bystander(String trouble, long deadline) {}

    private final Map<String, Bystander> unended = new LinkedHashMap<>();

    /** Requires the job to end by the deadline, although the fault that {@code trouble} describes lasts longer. */
    public void expect(String job, String trouble, long deadline) {
        unended.put(job, new Bystander(trouble, deadline));
    }

    public void ended(String job) {
        unended.remove(job);
    }

    /** Throws if a job has missed its deadline. Otherwise returns whether all expected jobs have ended. */
    public boolean check(long now) {
        unended.forEach((job, bystander) -> {
            if (now > bystander.deadline()) {
                throw new Violation("Isolation", job + " was held up while " + bystander.trouble());
            }
        });
        return unended.isEmpty();
    }
}
