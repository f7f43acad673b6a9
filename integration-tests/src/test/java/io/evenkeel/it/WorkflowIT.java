package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.AttemptStatus;
import io.evenkeel.client.BatchStatus;
import io.evenkeel.client.JobFilter;
import io.evenkeel.client.JobStatus;
import io.evenkeel.client.ResumedJob;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A day's work with workflows, through the commands, HTTP and the Java client. */
class WorkflowIT {
    @TempDir
    Path folder;

    @Test
    void workflowsAreSubmittedWatchedAndMended() throws Exception {
        try (TestPool test = new TestPool()) {
            test.add("node-1", worker -> worker.cores(4).allowCommand("sh"));
            theExampleRuns(test);
            aFailureIsSummedUpAndRetried(test);
            aBadGraphIsRefusedWhole(test);
            aLongChainInReverseIsTakenAndCancelled(test);
            aVagueActionIsRefused(test);
            runsHaveTheirOwnIds(test);
            aCancellationSparesTheCleanUps(test);
        }
    }

    private void theExampleRuns(TestPool test) throws IOException {
        String example =
                Files.readString(Path.of("../examples/access-log.json")).replace("${TMPDIR:-/tmp}", folder.toString());
        CommandResult result = test.run("submit", write(example), "--batch", "access-log", "--wait");
        assertThat(result.status()).as(result.out()).isZero();
        assertThat(result.out())
                .contains("8 succeeded, 0 failed, 0 cancelled, 1 not needed")
                .containsPattern("report .* 148\\d /page/6");
        assertThat(folder.resolve("access-log-")).doesNotExist();
        assertThat(test.client.timeline("access-log").longestPath())
                .extracting(AttemptStatus::job)
                .hasSize(5)
                .contains("fetch", "split", "report", "tidy");
        assertThat(test.client.detail("split").children()).hasSize(5).containsEntry("count-aa", JobState.SUCCEEDED);
        assertThat(test.run("job", "split").out()).contains("fetch (succeeded)");
        assertThat(test.run("wait", "--batch", "access-log").status()).isZero();
        assertThat(test.run("submit", write(example), "--batch", "tuesday", "--wait")
                        .err())
                .contains("nothing ran", "--run");
    }

    private void aFailureIsSummedUpAndRetried(TestPool test) throws IOException {
        Path input = folder.resolve("input");
        test.client.submit(List.of(
                step("last", "mend", "read").build(),
                step("read", "mend")
                        .setType("command")
                        .setArgs(List.of("sh", "-c", "test -e \"$0\" || { echo no input; exit 3; }", input.toString()))
                        .setMaxAttempts(1)
                        .build()));
        CommandResult failed = test.run("wait", "--batch", "mend");
        assertThat(failed.status()).isOne();
        assertThat(failed.out()).contains("1 job failed", "> no input", "1 job was cancelled because of it");

        Files.createFile(input);
        assertThat(test.run("retry", "--batch", "mend").out()).contains("read.retry-1", "last.retry-1");
        assertThat(test.client.retry(JobFilter.batch("mend"))).isEmpty();
        assertThat(test.run("wait", "last", "--json")
                        .json()
                        .at("/jobs/0/retryOf")
                        .asText())
                .isEqualTo("last");
        assertThat(test.run("logs", "read").err()).contains("run again as 'read.retry-1'");
        assertThat(test.run("logs", "read", "--latest")).isEqualTo(new CommandResult(0, "", ""));
        assertThat(test.run("batch", "mend").out()).contains("has 2 jobs: 2 succeeded, 0 failed");
        assertThat(test.client.detail("read").attempts())
                .singleElement()
                .satisfies(attempt -> assertThat(attempt.exitStatus()).hasValue(3));
    }

    private void aBadGraphIsRefusedWhole(TestPool test) throws IOException {
        String cycle = "[{'id':'a','type':'sleep','after':['b']},{'id':'b','type':'sleep','after':['a']}]";
        String orphan = "[{'id':'a','type':'sleep'},{'id':'b','type':'sleep','after':['nobody']}]";
        assertThat(refusal(test, "/v1/jobs", cycle)).contains("'a' after 'b' after 'a'");
        assertThat(refusal(test, "/v1/jobs", orphan)).contains("job 'b'", "'nobody'");
        assertThat(test.run("submit", write(cycle), "--dry-run").complaint()).contains("cycle");
        assertThat(test.run("submit", write(orphan)).complaint()).contains("'nobody'");
        assertThat(test.client.status("a")).isEmpty();
    }

    private static void aLongChainInReverseIsTakenAndCancelled(TestPool test) {
        int length = 2500;
        List<Job> chain = IntStream.range(0, length)
                .mapToObj(i -> (i + 1 < length
                                ? step("c" + i, "chain", "c" + (i + 1))
                                : step("c" + i, "chain").setDelay(3_600_000))
                        .setRunIf(RunIf.ENDED)
                        .build())
                .toList();
        assertThat(test.client.submit(chain))
                .isEqualTo(chain.stream().map(Job::getId).toList());
        assertThat(test.client.status("c0").flatMap(JobStatus::reason)).contains("waiting for 'c1' to end");
        assertThat(test.client.cancelAll(JobFilter.batch("chain").andState(JobState.QUEUED)))
                .hasSize(length);
        assertThat(test.run("wait", "--batch", "chain").out()).contains("2500 jobs cancelled: on request");
        assertThat(test.client.timeline("chain").attempts()).isEmpty();
        assertThat(test.client.batches().map(BatchStatus::name)).containsExactly("chain", "mend", "access-log");
        assertThat(test.run("batches").out()).containsPattern("chain +2500 ");
        assertThat(test.client.totals().in(JobState.SUCCEEDED)).isEqualTo(10);
    }

    private static void aVagueActionIsRefused(TestPool test) {
        for (String action : List.of("retry", "cancel")) {
            for (String body : List.of(
                    "{}",
                    "[]",
                    "{'ids':[]}",
                    "{'bach':'x'}",
                    "{'batch':null}",
                    "{'state':','}",
                    "{'state':'succeeded'}")) {
                assertThat(refusal(test, "/v1/jobs/" + action, body)).containsPattern("ids|batch|state");
            }
            assertThat(CommandResult.with(Map.of("EVENKEEL_URL", test.api.url(), "EVENKEEL_QUEUE", "default"), action)
                            .complaint())
                    .contains("give either");
            assertThat(test.run(action, "--batch", "misspelt").err()).contains("there is no batch 'misspelt'");
        }
    }

    private static void runsHaveTheirOwnIds(TestPool test) {
        List<Job> file = List.of(
                TestPool.job("a", "sleep", 1).build(),
                TestPool.job("b", "sleep", 1).setAfter(List.of("a")).build());
        List<Job> corrected =
                List.of(file.get(0), Job.newBuilder(file.get(1)).setCost(2).build());
        Instant before = Instant.now();
        for (String run : List.of("red", "blue", "red")) {
            assertThat(test.client.run(run).submit(file)).containsExactly(run + ".a", run + ".b");
            assertThat(test.run("wait", "--batch", run).out()).contains("2 succeeded");
        }
        assertThat(test.client.detail("blue.b").parents()).containsOnlyKeys("blue.a");
        assertThat(test.client.batches(before).map(BatchStatus::name)).containsExactly("blue", "red");
        assertThat(test.run("jobs", "--since", before, "--json").json().findValuesAsText("id"))
                .containsExactly("blue.b", "blue.a", "red.b", "red.a");
        assertThat(test.run("batches", "--since", "lately").complaint()).contains("--since", "'lately'");

        assertThatThrownBy(() -> test.client.run("red").submit(corrected)).hasMessageContaining("resume the run");
        assertThatThrownBy(() -> test.client.run("green").resume(corrected))
                .hasMessageContaining("there is no run 'green'");
        assertThat(test.client.run("red").planResumption(corrected))
                .extracting(ResumedJob::id, ResumedJob::reason)
                .containsExactly(tuple("red.b", "has changed in cost"));
        assertThat(test.client.status("red.b.retry-1")).isEmpty();
        assertThat(test.client.run("red").resume(corrected)).hasSize(1);
        test.awaitState("red.b.retry-1", JobState.SUCCEEDED);
        assertThat(test.client.run("red").resume(corrected)).isEmpty();
    }

    private static void aCancellationSparesTheCleanUps(TestPool test) {
        test.client.submit(List.of(
                TestPool.job("long", "sleep", 3_600_000).setBatch("spared").build(),
                step("next", "spared", "long").build(),
                step("clean", "spared", "next").setRunIf(RunIf.ENDED).build()));
        test.awaitState("long", JobState.RUNNING);

        assertThat(test.run("cancel", "--batch", "spared", "--spare-clean-ups", "--json")
                        .json()
                        .path("ids"))
                .extracting(JsonNode::asText)
                .containsExactlyInAnyOrder("long", "next");
        test.awaitState("clean", JobState.SUCCEEDED);
    }

    private static String refusal(TestPool test, String path, String body) {
        HttpResponse<String> response = test.api.send("POST", path, body.replace('\'', '"'));
        assertThat(response.statusCode()).as(body).isEqualTo(400);
        return Api.json(response).path("detail").asText();
    }

    private static Job.Builder step(String id, String batch, String... parents) {
        return TestPool.job(id, "sleep", 1).setBatch(batch).setAfter(List.of(parents));
    }

    private Path write(String text) throws IOException {
        return Files.writeString(Files.createTempFile(folder, "jobs", ".json"), text);
    }
}
