package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.RetryPlan;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How long ended jobs are remembered. */
class HistoryTest extends Scenario {
    private static final long RETENTION = 10 * MINUTE;
    private static final long FAILURE_RETENTION = 3 * HOUR;

    HistoryTest() {
        configure(1_000_000);
    }

    @Test
    void aBatchIsForgottenAsAWholeOnceItsLastJobHasBeenKeptForTheRetention() {
        nodes(2);
        submit(job("first", 10).setBatch("b"));
        submit(job("second", 10).setBatch("b").setDelay(15 * MINUTE));
        submit(job("alone", 10));
        runUntil("second", JobState.SUCCEEDED, HOUR);
        pool.run(RETENTION / 2);
        pool.restartGateway();
        pool.run(RETENTION / 2 - MINUTE);
        assertThat(remembered()).containsExactly("first", "second");

        pool.runUntil(() -> remembered().size() < 2, 2 * MINUTE);
        assertThat(remembered()).isEmpty();
        pool.run(SECOND);
        assertThat(pool.ledgerKeys()).noneMatch(key -> key.matches("(job|end|batch)/.*"));
    }

    @Test
    void aBatchWithAFailureIsKeptLongerWithItsSuccessesAndCanBeRetried() {
        nodes(2);
        submit(job("good", 10).setBatch("b"));
        submit(failing("bad").setBatch("b"));
        submit(failing("alone"));
        pool.idle(FAILURE_RETENTION - MINUTE);
        pool.restartGateway();
        pool.run(SECOND);
        assertThat(remembered()).containsExactly("good", "bad");

        JobTable jobs = pool.state().jobs();
        new RetryPlan(jobs, jobs.oldestFirst(), Set.of(JobState.FAILED))
                .jobs()
                .forEach(job -> pool.write(Input.JOBS, job));
        pool.idle(FAILURE_RETENTION - MINUTE);
        assertThat(remembered()).containsExactly("good", "bad", "bad.retry-1");
        pool.run(2 * MINUTE);
        assertThat(remembered()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aNameThatIsUsedAgainAfterARestDoesNotKeepItsEarlierJobsUnlessItIsARun(boolean isRun) {
        nodes(1);
        submit(failing("yesterday").setBatch("nightly").setRun(isRun ? "nightly" : null));
        pool.idle(2 * HOUR);
        submit(failing("today").setBatch("nightly").setRun(isRun ? "nightly" : null));
        pool.run(MINUTE);
        pool.restartGateway();
        pool.idle(HOUR + MINUTE);

        assertThat(remembered()).isEqualTo(isRun ? List.of("yesterday", "today") : List.of("today"));
        assertThat(pool.state().jobs().batch("nightly").orElseThrow().counts().failed())
                .isEqualTo(isRun ? 2 : 1);
    }

    @Test
    void aChildInAnotherBatchKeepsTheWholeBatchOfItsParent() {
        nodes(1);
        submit("step", 2, job("", 10).setBatch("b"));
        submit(job("child", 10).setAfter(List.of("step1")).setDelay(2 * RETENTION));
        pool.idle(2 * RETENTION - MINUTE);
        assertThat(remembered()).containsExactly("step0", "step1", "child");

        pool.run(2 * MINUTE);
        assertThat(remembered()).containsExactly("child");
    }

    @Test
    void whenRoomIsShortWholeBatchesGoAndAnOpenOneKeepsItsSuccesses() {
        configure(10);
        nodes(4);
        submit(job("early", 10).setBatch("open"));
        submit(job("late", 10).setBatch("open").setDelay(HOUR));
        for (int batch = 0; batch < 6; batch++) {
            submit("b" + batch + ".", 4, job("", 10).setBatch("b" + batch));
            runUntilEnded(1 + 4 * (batch + 1), MINUTE);
            pool.run(SECOND);
        }

        assertThat(pool.state().jobs().batches(Long.MAX_VALUE, batch -> true, 10))
                .extracting(batch -> batch.name() + ": " + (batch.counts().jobs() - batch.forgotten()))
                .containsExactly("b5: 4", "b4: 4", "open: 2");
    }

    private void configure(int maxFinished) {
        configure(new JobSettings(
                new LedgerLimits(
                        1000,
                        Duration.ofMillis(RETENTION),
                        Duration.ofMillis(FAILURE_RETENTION),
                        maxFinished,
                        Long.MAX_VALUE),
                Map.of(),
                Placement.LEAST_FILLED));
    }

    private List<String> remembered() {
        return pool.state().jobs().oldestFirst().map(StoredJob::id).toList();
    }

    private static Job.Builder failing(String id) {
        return job(id, 10).setPayload("1").setMaxAttempts(1);
    }
}
