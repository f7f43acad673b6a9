package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobStatus;
import io.evenkeel.client.KindStatus;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Jobs with no cost on a real broker. Handlers wait for the test, so nothing here depends on how long anything takes.
 */
class LearningIT {
    private final Semaphore permits = new Semaphore(0);
    private final List<String> started = new CopyOnWriteArrayList<>();
    private final JobHandler held = JobHandler.of("held", attempt -> {
        started.add(attempt.job().getId());
        permits.acquire();
        return Completion.succeeded();
    });

    @Test
    void aRequestIsOneBatchThatKeepsItsOrderAndAnUrgentJobPassesIt() throws Exception {
        try (TestPool test = new TestPool()) {
            List<String> ids = test.client.submit(jobs("j", 50, TestPool.job("", "held", 0)));
            String batch = test.client.status("j0").orElseThrow().batch().orElseThrow();
            assertThat(test.api.get("/v1/jobs?batch=" + batch).get("jobs").findValuesAsText("id"))
                    .containsExactlyElementsOf(
                            IntStream.range(0, 50).mapToObj(i -> "j" + (49 - i)).toList());

            test.add("a", worker -> worker.cores(1).handler(held));
            test.awaitState("j0", JobState.RUNNING);
            test.client.submit(TestPool.job("urgent", "held", 0).setPriority(9).build());
            permits.release();
            test.awaitState("urgent", JobState.RUNNING);
            permits.release(50);
            test.client.await(ids, Processes.PATIENCE, status -> {});

            assertThat(started).startsWith("j0", "urgent", "j1").hasSize(51);
            assertThat(test.client.kinds())
                    .extracting(KindStatus::kind, KindStatus::samples)
                    .containsExactly(tuple("held", 51L));
            assertThat(test.client.status("j0").orElseThrow().estimate()).isPositive();
            assertThat(test.api.send("GET", "/metrics", "").body())
                    .containsPattern("evenkeel_kind_error_ratio\\{.*kind=\"held\"");
        }
    }

    @Test
    void workThatWaitsBehindALiarIsRecalledForANodeThatJoins() throws Exception {
        try (TestPool test = new TestPool(
                TestKafka.newPool(),
                gateway -> gateway.interval(Duration.ofMillis(200)).horizon(Duration.ofMinutes(10)))) {
            test.add("a", worker -> worker.cores(1).handler(held));
            test.client.submit(jobs("j", 2, TestPool.job("", "held", 10).setMaxAttempts(1)));
            test.awaitState("j1", JobState.ASSIGNED);

            test.add("b", worker -> worker.cores(1).handler(held));
            test.awaitState("j1", JobState.RUNNING);

            assertThat(test.client.status("j1").orElseThrow().node()).contains("b");
            assertThat(started).doesNotHaveDuplicates();
        }
    }

    @Test
    void brokenNodesCostNoJobAndAreShownUntilTheyAreMended() throws Exception {
        AtomicBoolean mended = new AtomicBoolean();
        JobHandler picky = JobHandler.of(
                "picky",
                attempt -> attempt.node().equals("good") || mended.get()
                        ? Completion.succeeded()
                        : Completion.failed("no disk"));
        try (TestPool test = new TestPool()) {
            Stream.of("bad1", "bad2", "good")
                    .forEach(id -> test.add(id, worker -> worker.cores(4).handler(picky)));
            List<String> ids = test.client.submit(jobs("j", 40, TestPool.job("", "picky", 0)));

            assertThat(test.client.await(ids, Processes.PATIENCE, status -> {}))
                    .extracting(JobStatus::state)
                    .containsOnly(JobState.SUCCEEDED);
            FeedBench.eventually(() -> assertThat(test.api.get("/v1/nodes").findValuesAsText("reason"))
                    .isNotEmpty()
                    .allSatisfy(reason -> assertThat(reason).contains("'picky'", "no disk")));

            mended.set(true);
            await().atMost(Processes.PATIENCE).until(() -> {
                test.client.submit(TestPool.job("", "picky", 0).build());
                return test.api.get("/v1/nodes").findValues("reason").isEmpty();
            });
        }
    }

    private static List<Job> jobs(String prefix, int count, Job.Builder template) {
        return IntStream.range(0, count)
                .mapToObj(i -> template.setId(prefix + i).build())
                .toList();
    }
}
