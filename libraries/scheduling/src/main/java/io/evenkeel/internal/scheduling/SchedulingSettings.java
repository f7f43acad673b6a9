package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** All that the coordinator's decisions depend on, apart from its inputs. */
public record SchedulingSettings(Source source, StepSettings steps, JobSettings jobs) {
    private static final Duration DEMAND_INTERVAL = Duration.ofSeconds(1);

    /** Gives a demand pool a fixed step interval, since its gateway cannot see when a node runs out of work. */
    public SchedulingSettings {
        if (source == Source.DEMAND && steps.interval().isAuto()) {
            steps = steps.withTiming(
                    Interval.every(Collections.min(List.of(DEMAND_INTERVAL, steps.horizon()))), steps.horizon());
        }
    }
}
