package io.evenkeel.internal.guarantees;

import java.util.HashMap;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Part of guarantee 7: once faults stop, a task that fits an idle core does not wait beside it for more than a few
 * steps, unless that core is reserved.
 */
public final class NoIdleWait {
    /** A task that waits, and a node that could start it and has no reason not to. */
    public record Match(String job, int task, String node) {}

    /**
     * Three to see that an attempt is not starting where it is, one to recall it, one to place it, and one to spare.
     */
    private static final int A_FEW_STEPS = 6;

    /** A move takes a step, so none is made from one step's time before a task should start until one after. */
    private static final int QUIET_STEPS = 3;

    private record Since(long step, long time) {}

    private final long quietLimitMs;
    private final Map<Match, Since> since = new HashMap<>();
    private long stepSeenAt;

    /** {@code quietLimitMs} is how long a match may last with no step open, unless steps are slow. */
    public NoIdleWait(long quietLimitMs) {
        this.quietLimitMs = quietLimitMs;
    }

    /**
     * Takes all the matches that there are now, and the newest step with its duration, which is empty if it is open.
     */
    public void observe(Set<Match> matches, long step, OptionalLong stepMs, long now) {
        stepSeenAt = stepMs.isEmpty() ? now : stepSeenAt;
        long limitMs = Math.max(quietLimitMs, QUIET_STEPS * stepMs.orElse(0));
        since.keySet().retainAll(matches);
        for (Match match : matches) {
            Since first = since.computeIfAbsent(match, unused -> new Since(step, now));
            if (step - first.step() > A_FEW_STEPS || now - Math.max(first.time(), stepSeenAt) > limitMs) {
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
