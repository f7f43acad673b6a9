package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Part of guarantee 7: once faults stop, a task does not wait for more than a few steps while a core that could run it
 * is idle, unless that core is reserved.
 */
public final class NoIdleWait {
    /** A task that waits, and a node that could start it and has no reason not to. */
    public record Match(String job, int task, String node) {}

    /**
     * The most steps that a match may last: three to notice that an attempt is not starting on its node, one to recall
     * it, one to place it again, and one to spare.
     */
    private static final int MAX_WAIT_STEPS = 6;

    /**
     * Sets how long a match may last with no step open, in step durations. Moving a task takes one step, so the
     * scheduler does not move it from one step duration before its expected start until one after.
     */
    private static final int QUIET_STEPS = 3;

    private record Since(long step, long time) {}

    private final long quietLimitMs;
    private final Map<Match, Since> since = new HashMap<>();
    private long stepSeenAt;

    /** Creates a checker that lets a match last for {@code max(quietLimitMs, 3 × step duration)} with no step open. */
    public NoIdleWait(long quietLimitMs) {
        this.quietLimitMs = quietLimitMs;
    }

    /**
     * Checks that none of the current matches has lasted too long. {@code step} is the number of the newest step, and
     * {@code stepMs} is its duration, or empty while it is open.
     */
    public void observe(Set<Match> matches, long step, OptionalLong stepMs, long now) {
        stepSeenAt = stepMs.isEmpty() ? now : stepSeenAt;
        long limitMs = Math.max(quietLimitMs, QUIET_STEPS * stepMs.orElse(0));
        since.keySet().retainAll(matches);
        for (Match match : matches) {
            Since first = since.computeIfAbsent(match, unused -> new Since(step, now));
            if (step - first.step() > MAX_WAIT_STEPS || now - Math.max(first.time(), stepSeenAt) > limitMs) {
                throw new Violation(
                        "Progress",
                        "task %d of %s has waited for %d steps and %d ms beside an idle core of %s"
                                .formatted(
                                        match.task(),
                                        match.job(),
                                        step - first.step(),
                                        now - first.time(),
                                        match.node()));
            }
        }
    }
}
