package io.evenkeel.internal.guarantees;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Guarantee 7: once faults stop, every job that fits some node ends, and in one of the states that the test expects for
 * that job.
 */
public final class Progress {
    private final Map<String, Set<String>> expected = new LinkedHashMap<>();

    /** Adds a state in which this job may end. */
    public void expect(String job, String state) {
        expected.computeIfAbsent(job, unused -> new TreeSet<>()).add(state);
    }

    public void result(String job, String state) {
        Set<String> allowed = expected.remove(job);
        if (allowed != null && !allowed.contains(state)) {
            throw new Violation(
                    "Progress", "job %s ended as %s, and should have ended as %s".formatted(job, state, allowed));
        }
    }

    public boolean allEnded() {
        return expected.isEmpty();
    }

    /** Checks that every job has ended. Call it once the faults have stopped and there has been ample time. */
    public void check() {
        if (!allEnded()) {
            throw new Violation(
                    "Progress",
                    "%d jobs never ended, the first being %s"
                            .formatted(
                                    expected.size(),
                                    expected.keySet().iterator().next()));
        }
    }
}
