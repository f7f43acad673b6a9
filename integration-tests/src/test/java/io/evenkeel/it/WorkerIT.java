package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobStatus;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.guarantees.NoOvercommit;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;

/** Embedded workers with handlers of the test's own, on a real broker. */
class WorkerIT {
    @Test
    void twoThousandSkewedJobsFillTheWorkloadsAndOvercommitNothing() throws Exception {
        try (TestPool test = new TestPool()) {
            Random random = new Random(1);
            List<Job> jobs = IntStream.range(0, 2000)
                    .mapToObj(i -> TestPool.job(
                                    "j" + i, "count", (long) (30 / Math.pow(random.nextDouble(0.001, 1), 0.7)))
                            .setRequires(Map.of("ready", "yes"))
                            .setMaxAttempts(1)
                            .build())
                    .toList();
            List<String> ids = test.client.submit(jobs);
            // Steps wait for the gateway's roll call, so a new gateway sees all four nodes in its first.
            test.server.close();
            for (int cores : List.of(2, 4, 8, 16)) {
                NoOvercommit checker = new NoOvercommit("n" + cores, cores, 0, Map.of());
                test.start(
                        "n" + cores,
                        worker -> worker.cores(cores).label("ready", "yes").handler(JobHandler.of("count", attempt -> {
                            checker.started(1, 0);
                            Thread.sleep(5);
                            checker.ended(1, 0);
                            return Completion.succeeded();
                        })));
            }
            await().atMost(Processes.PATIENCE)
                    .until(() -> TestKafka.values(test.pool, Topic.HEARTBEATS).stream()
                                    .filter(beat -> beat.getExecutor().isPresent())
                                    .map(Heartbeat::getNode)
                                    .distinct()
                                    .count()
                            == 4);
            // With a given interval each workload is spent once, so the first step's assignments show it.
            try (TestPool next = new TestPool(test.pool, gateway -> gateway.interval(Duration.ofSeconds(1)))) {
                assertThat(next.client.await(ids, Processes.PATIENCE, status -> {}))
                        .extracting(JobStatus::state)
                        .containsOnly(JobState.SUCCEEDED);
            }

            List<Assignment> assignments = TestKafka.values(test.pool, Topic.ASSIGNMENTS);
            long step =
                    assignments.stream().mapToLong(Assignment::getStep).min().orElseThrow();
            assertThat(TestKafka.values(test.pool, Topic.ALLOCATIONS))
                    .filteredOn(allocation -> allocation.getStep() == step)
                    .isNotEmpty()
                    .allSatisfy(allocation -> {
                        LongSummaryStatistics given = assignments.stream()
                                .filter(one ->
                                        one.getStep() == step && one.getNode().equals(allocation.getNode()))
                                .mapToLong(Assignment::getWork)
                                .summaryStatistics();
                        assertThat(given.getSum()).isCloseTo(allocation.getWorkload(), within(given.getMax()));
                    });
        }
    }

    @Test
    void aJobOutlastsThePollIntervalAndTheLeaseAndRunsOnce() throws Exception {
        Pool impatient = TestKafka.newPool().withKafkaConfig(Map.of("max.poll.interval.ms", "1000"));
        AtomicInteger runs = new AtomicInteger();
        try (TestPool test = new TestPool(impatient, gateway -> gateway.lease(Processes.LEASE))) {
            test.add(
                    "a",
                    worker -> worker.handler(JobHandler.of("slow", attempt -> {
                        runs.incrementAndGet();
                        Thread.sleep(Processes.LEASE.plusSeconds(2).toMillis());
                        return Completion.succeeded().withOutput("done");
                    })));

            JobStatus ended = test.client.await(
                    test.client.submit(TestPool.job("", "slow", 100).build()), Processes.PATIENCE);

            assertThat(ended.output()).contains("done");
            assertThat(List.of(ended.attempt(), runs.get())).containsOnly(1);
        }
    }

    @Test
    void aCancelInterruptsTheHandlerAndAThrowIsRetried() throws Exception {
        CountDownLatch interrupted = new CountDownLatch(1);
        try (TestPool test = new TestPool()) {
            test.add(
                    "a",
                    worker -> worker.cores(1)
                            .handler(JobHandler.of("forever", attempt -> {
                                try {
                                    new CountDownLatch(1).await();
                                } finally {
                                    interrupted.countDown();
                                }
                                return Completion.succeeded();
                            }))
                            .handler(JobHandler.of("flaky", attempt -> {
                                if (attempt.number() == 1) {
                                    throw new IOException("not yet");
                                }
                                return Completion.succeeded();
                            })));
            test.client.submit(TestPool.job("stuck", "forever", 100).build());
            test.awaitState("stuck", JobState.RUNNING);
            test.client.submit(TestPool.job("next", "flaky", 100).build());

            test.client.cancel("stuck");

            assertThat(test.client.await("next", Processes.PATIENCE).attempt()).isEqualTo(2);
            assertThat(interrupted.getCount()).isZero();
            assertThatThrownBy(() -> test.client.cancel("next")).hasMessage("job 'next' has already succeeded");
            assertThat(TestKafka.values(test.pool, Topic.RESULTS))
                    .extracting(JobResult::getId, JobResult::getState)
                    .containsExactlyInAnyOrder(tuple("stuck", JobState.CANCELLED), tuple("next", JobState.SUCCEEDED));
        }
    }

    @Test
    void metricsAreOnJmxWhileTheirOwnerRuns() throws Exception {
        MBeanServer jmx = ManagementFactory.getPlatformMBeanServer();
        ObjectName all;
        try (TestPool test = new TestPool()) {
            test.add("a", worker -> worker);
            test.client.await(test.client.submit(TestPool.job("", "sleep", 1).build()), Processes.PATIENCE);
            all = new ObjectName("io.evenkeel:pool=\"" + test.pool.name() + "\",*");

            assertThat(jmx.getAttribute(
                            new ObjectName("io.evenkeel:type=node,name=evenkeel_executor_reports_total,"
                                    + "node=\"a\",kind=\"succeeded\",pool=" + ObjectName.quote(test.pool.name())),
                            "Count"))
                    .isEqualTo(1L);
            assertThat(jmx.queryNames(all, null))
                    .extracting(name -> name.getKeyProperty("name"))
                    .contains("evenkeel_level_ratio");
        }
        assertThat(jmx.queryNames(all, null)).isEmpty();
    }

    @Test
    void theLargestJobThatIsAllowedFitsInKafka() throws Exception {
        try (TestPool test = new TestPool()) {
            test.add(
                    "€".repeat(Text.MAX_NAME_LENGTH),
                    worker -> worker.cores(64)
                            .handler(JobHandler.of(
                                    "noisy",
                                    attempt -> Completion.rejected("r".repeat(9999))
                                            .withOutput("€".repeat(9999)))));
            Job largest = TestPool.job("€".repeat(Text.MAX_NAME_LENGTH), "noisy", 1)
                    .setTasks(JobRules.MAX_TASKS)
                    .setPayload("p".repeat(JobRules.MAX_PAYLOAD_BYTES))
                    .setArgs(List.of("a".repeat(JobRules.MAX_ARGS_BYTES - 1)))
                    .build();

            assertThat(test.client
                            .await(test.client.submit(largest), Processes.PATIENCE)
                            .reason()
                            .orElseThrow())
                    .startsWith("1000 of 1000 tasks failed");
        }
    }
}
