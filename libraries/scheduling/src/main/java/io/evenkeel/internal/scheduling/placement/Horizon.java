package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.scheduling.step.StepTimings;
import java.util.OptionalLong;

/**
 * The spans of time by which work is planned, in milliseconds.
 *
 * @param millis a task is bound to a node only if it should start within this
 * @param longestMs the configured horizon, which {@code millis} never exceeds
 * @param turnaroundMs how long it takes to recall a task and place it again; empty if steps run only on demand, since
 *     nothing would then place it again
 * @param standing whether workloads stand from one step to the next. Otherwise each is spent once, as its step ends
 */
record Horizon(long millis, long longestMs, OptionalLong turnaroundMs, boolean standing) {
    /** A move must gain at least this, unless it is to an idle core. */
    private static final long MIN_SLACK_MS = 200;

    static Horizon of(StepSettings steps, StepTimings timings) {
        Interval interval = steps.interval();
        long longestMs = steps.horizon().toMillis();
        if (interval.isAuto()) {
            return new Horizon(
                    Math.min(longestMs, timings.leadMs()), longestMs, OptionalLong.of(timings.roundTripMs()), true);
        }
        return new Horizon(
                longestMs,
                longestMs,
                interval.equals(Interval.ON_DEMAND)
                        ? OptionalLong.empty()
                        : OptionalLong.of(Math.max(interval.millis(), timings.stepMs())),
                false);
    }

    /** How late an attempt may start before the delay is treated as more than noise. */
    long slackMs() {
        return Math.max(MIN_SLACK_MS, 2 * turnaroundMs.orElse(0));
    }
}
