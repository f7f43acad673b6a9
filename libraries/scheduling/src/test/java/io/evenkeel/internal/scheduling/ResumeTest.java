package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.scheduling.state.BatchTally;
import io.evenkeel.internal.scheduling.state.Counts;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.workflows.ResumePlan;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ResumeTest extends Scenario {
    private final Map<String, Job.Builder> file = new LinkedHashMap<>();

    ResumeTest() {
        step("fetch");
        step("other");
        step("train", "fetch").setPayload("1");
        step("report", "train", "other");
        step("alarm", "train").setRunIf(RunIf.FAILED);
        step("tidy", "report").setRunIf(RunIf.ENDED);
        nodes(4);
    }

    @Test
    void itRunsWhatFailedOrChangedAndWhatFollowsAndThenHasNothingLeft() {
        runToItsEnd(scoped());
        file.get("train").clearPayload();
        step("publish", "report");

        assertThat(plan())
                .extracting(step -> step.job().getId() + " " + step.reason())
                .containsExactly(
                        "r.train.retry-1 has changed in payload",
                        "r.report.retry-1 was cancelled",
                        "r.alarm.retry-1 " + RunScope.FOLLOWS,
                        "r.tidy.retry-1 " + RunScope.FOLLOWS,
                        "r.publish is new");
        resume();

        assertThat(batch().counts()).isEqualTo(new Counts(0, 0, 0, 6, 0, 1, 1));
        assertThat(pool.results()).extracting(JobResult::getId).doesNotHaveDuplicates();
        assertThat(plan()).isEmpty();
    }

    @Test
    void aChangeInAJobThatSucceededRunsEveryTaskBelowItAgain() {
        file.get("train").clearPayload().setTasks(3).setCost(10 * SECOND).setCores(4);
        scoped().forEach(job -> pool.write(Input.JOBS, job));
        pool.run(4 * SECOND);
        pool.request(RequestKind.CANCEL, "r.train");
        runToItsEnd(List.of());
        assertThat(result("r.train").getTasks()).anyMatch(task -> task.getState() == JobState.SUCCEEDED);
        file.get("fetch").setArgs(List.of("20"));
        resume();

        assertThat(nodesOf("r.train.retry-1")).hasSize(3);
        assertThat(nodesOf("r.other.retry-1")).isEmpty();
    }

    @Test
    void itRefusesToReplaceAJobThatHasNotEnded() {
        file.get("other").setCost(HOUR);
        scoped().forEach(job -> pool.write(Input.JOBS, job));
        runUntil("r.alarm", JobState.SUCCEEDED, MINUTE);
        assertThat(plan()).extracting(ResumePlan.Step::id).containsExactly("r.train", "r.report", "r.alarm");

        file.get("other").setCost(10);
        assertThatThrownBy(this::plan).hasMessageStartingWith("job 'r.other' has changed in cost, but has not ended");
    }

    @Test
    void aScheduledRunKeepsItsTime() {
        List<Job> scheduled = scoped();
        scheduled.forEach(job -> job.setScheduledAt(HOUR));
        runToItsEnd(scheduled);
        step("new");

        assertThat(plan())
                .hasSize(5)
                .allMatch(step -> step.job().getScheduledAt().equals(Optional.of(HOUR)));
    }

    /** The oracle is the plain closure over the file. The plan is made and submitted in parts, as for a large file. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
    void inRandomGraphsExactlyTheCorrectedJobsAndTheirDescendantsRunAgain(long seed) {
        Random random = new Random(seed);
        file.clear();
        for (int index = 0; index < 25; index++) {
            String[] parents = index == 0
                    ? new String[0]
                    : random.ints(random.nextInt(3), 0, index)
                            .mapToObj(parent -> "j" + parent)
                            .toArray(String[]::new);
            step("j" + index, parents)
                    .setPayload(random.nextInt(8) == 0 ? "1" : "0")
                    .setRunIf(
                            parents.length == 0
                                    ? RunIf.SUCCEEDED
                                    : List.of(RunIf.SUCCEEDED, RunIf.SUCCEEDED, RunIf.ENDED, RunIf.FAILED)
                                            .get(random.nextInt(4)));
        }
        runToItsEnd(scoped());
        for (int round = 1; round <= 3; round++) {
            Set<String> expected = new HashSet<>();
            for (Job.Builder job : file.values()) {
                boolean changes = job.build().getPayload().equals(Optional.of("1")) || random.nextInt(12) == 0;
                if (changes) {
                    job.setPayload("0").setCost(10L + round);
                }
                if (changes || job.getAfter().stream().anyMatch(parent -> expected.contains("r." + parent))) {
                    expected.add("r." + job.getId());
                }
            }
            List<String> resumed = new ArrayList<>();
            for (int from = 0; from < file.size(); from += 5) {
                List<ResumePlan.Step> part =
                        new ResumePlan(pool.state().jobs(), batch(), scoped().subList(from, from + 5)).steps();
                part.forEach(step -> resumed.add(step.id()));

                runToItsEnd(part.stream().map(ResumePlan.Step::job).toList());
            }
            assertThat(resumed).containsExactlyInAnyOrderElementsOf(expected);
            assertThat(plan()).isEmpty();
        }
    }

    private Job.Builder step(String id, String... parents) {
        file.put(id, job(id, 10).setMaxAttempts(1).setAfter(List.of(parents)));
        return file.get(id);
    }

    private List<Job> scoped() {
        return RunScope.apply(
                "r", file.values().stream().map(Job.Builder::build).toList());
    }

    private List<ResumePlan.Step> plan() {
        return new ResumePlan(pool.state().jobs(), batch(), scoped()).steps();
    }

    private void resume() {
        runToItsEnd(plan().stream().map(ResumePlan.Step::job).toList());
    }

    private void runToItsEnd(List<Job> jobs) {
        jobs.forEach(job -> pool.write(Input.JOBS, job));
        pool.run(SECOND);
        pool.runUntil(() -> batch().counts().open() == 0, HOUR);
    }

    private BatchTally batch() {
        return pool.state().jobs().batch("r").orElseThrow();
    }
}
