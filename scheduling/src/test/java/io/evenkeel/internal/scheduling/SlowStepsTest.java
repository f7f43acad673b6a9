package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.JobState;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pool whose steps take a second each, as a very large one's do. */
class SlowStepsTest {
    private static final long STEP_MS = 1000;

    private final ScriptedPool pool =
            new ScriptedPool(new SchedulingSettings(Source.JOBS, StepSettings.DEFAULT, JobSettings.DEFAULT));

    @ParameterizedTest
    @ValueSource(longs = {500, 1000, 1500, 1900})
    void anAttemptThatDoesNotStartOpensAStepSoonAfterItsTwoStepsOfSlack(long lastNewsMs) {
        for (String node : List.of("a", "b")) {
            pool.join(node, 1000);
            pool.beating.get(node).setExecutor(Scenario.executor(node, 1).build());
        }
        for (int step = 0; step < 8; step++) {
            pool.feed(new Request(RequestKind.STEP, "", null, 0L, null));
            finish(pool.nextStep());
        }
        pool.feed(Scenario.job("j", 0).build());
        finish(pool.nextStep());
        long assignedAt = pool.now;
        pool.advance(lastNewsMs);
        pool.feed(Scenario.job("too-wide", 0).setCores(2).build());

        pool.nextStep();

        assertThat(pool.state.jobs().get("j").orElseThrow().state()).isEqualTo(JobState.ASSIGNED);
        assertThat(pool.now - assignedAt).isBetween(2 * STEP_MS, 5 * STEP_MS / 2 + 200);
    }

    private void finish(List<Arrivals> step) {
        pool.advance(STEP_MS - 100);
        step.forEach(arrivals -> pool.allocate(arrivals, 5000));
    }
}
