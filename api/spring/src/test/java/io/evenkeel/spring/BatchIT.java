package io.evenkeel.spring;

import static io.evenkeel.spring.Applications.eventually;
import static io.evenkeel.spring.BatchApplication.ROWS;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.internal.spring.batch.StepRunner;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobState;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.h2.tools.Server;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.JobExecution;
import org.springframework.batch.core.job.parameters.JobParameters;
import org.springframework.batch.core.job.parameters.JobParametersBuilder;
import org.springframework.batch.core.launch.JobOperator;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.infrastructure.item.ExecutionContext;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The manager and the gateway are in this process, and the workers in others. Each worker has one core. */
class BatchIT {
    private static final String POOL = "batch-" + UUID.randomUUID();
    private static final String DATABASE = "mem:batch;DB_CLOSE_DELAY=-1";

    private static Server server;
    private static JdbcTemplate database;
    private static ConfigurableApplicationContext manager;
    private static ChildProcess survivor;

    private final String run = UUID.randomUUID().toString();
    private final JobParameters parameters =
            new JobParametersBuilder().addString("run", run).toJobParameters();
    private final ExecutorService threads = Executors.newCachedThreadPool();

    @BeforeAll
    static void start() throws SQLException {
        database = new JdbcTemplate(new DriverManagerDataSource("jdbc:h2:" + DATABASE));
        database.execute("""
                runscript from 'classpath:/org/springframework/batch/core/schema-h2.sql';
                create table trap (run varchar, kind varchar);
                create table written (id bigint auto_increment, run varchar, part varchar, item int, pid bigint)
                """);
        server = Server.createTcpServer("-tcpPort", "0").start();
        survivor = startWorker();
        Applications.createPool(POOL);
        manager = SpringApplication.run(
                BatchApplication.class,
                arguments("evenkeel.worker.enabled=false", "evenkeel.gateway.lease=4s")
                        .toArray(String[]::new));
        HealthIndicator health = manager.getBean("evenkeelHealthIndicator", HealthIndicator.class);
        eventually(() -> assertThat(health.health().getStatus()).isEqualTo(Status.UP));
    }

    @AfterAll
    static void stop() {
        survivor.kill();
        manager.close();
        server.stop();
    }

    @AfterEach
    void release() {
        database.update("delete from trap");
        threads.shutdown();
    }

    @Test
    void aJobCompletesThoughOneOfItsTwoWorkersIsKilled() throws Exception {
        trap("hold");
        ChildProcess victim = startWorker();
        Future<JobExecution> job = launch();
        try {
            eventually(() -> assertThat(written()).isEqualTo(2 * (ROWS / 2)));
        } finally {
            victim.kill();
        }
        database.update("delete from trap");

        assertThat(outcome(job).getStatus()).isEqualTo(BatchStatus.COMPLETED);
        assertEachRowIsWrittenOnce(4);
        assertThat(query("select part from written where run = ? group by part having count(distinct pid) = 2"))
                .hasSize(1);
        assertThat(statuses(outcome(job)).values()).hasSize(5).containsOnly(BatchStatus.COMPLETED);
    }

    /** Spring Batch 6.0 takes both of these for the end of the input, and 6.1 the second. */
    @ParameterizedTest
    @ValueSource(strings = {"compute", "dry"})
    void aPartitionThatIsInterruptedWithoutAnExceptionIsNotCompletedAndCanBeResumed(String kind) throws Exception {
        long id = newPartition();
        FirstAttempt attempt = FirstAttempt.ofStep("load", id, "p0");
        trap(kind);
        FutureTask<Completion> first = new FutureTask<>(() -> attempt.by(StepRunner.forAll(manager)));
        Thread thread = new Thread(first);
        thread.start();
        eventually(() -> assertThat(written()).isEqualTo(ROWS / 2));
        eventually(() -> assertThat(thread.getState()).isEqualTo(Thread.State.TIMED_WAITING));
        thread.interrupt();

        assertThat(outcome(first).failure()).isPresent();
        assertThat(repository().getStepExecution(id).getStatus()).isEqualTo(BatchStatus.STOPPED);

        database.update("delete from trap");
        assertThat(attempt.by(StepRunner.forAll(manager)).failure()).isEmpty();
        assertEachRowIsWrittenOnce(1);
    }

    @Test
    void anotherWorkerResumesAPartitionThatComputesPastItsWorkersGrace() throws Exception {
        trap("compute");
        Future<JobExecution> job;
        try (ConfigurableApplicationContext leaver = SpringApplication.run(
                BatchApplication.class,
                arguments("evenkeel.gateway.enabled=false", "evenkeel.worker.cores=1", "evenkeel.worker.grace=1s")
                        .toArray(String[]::new))) {
            job = launch();
            eventually(() -> assertThat(written()).isEqualTo(2 * (ROWS / 2)));
        }
        database.update("delete from trap");

        assertThat(outcome(job).getStatus()).isEqualTo(BatchStatus.COMPLETED);
        assertEachRowIsWrittenOnce(4);
        assertThat(query("select part from written where run = ? group by part having count(distinct pid) = 2"))
                .hasSize(1);
    }

    @Test
    void aPartitionThatTimesOutFailsItsJob() throws Exception {
        trap("dry");
        trap("timeout");
        JobExecution job = outcome(launch());

        assertThat(job.getStatus()).isEqualTo(BatchStatus.FAILED);
        assertThat(statuses(repository().getLastJobExecution("job", parameters)).values())
                .containsOnly(BatchStatus.FAILED);
    }

    @Test
    void theLargestGoFirstAndARestartRunsOnlyWhatFailed() throws Exception {
        trap("p3");
        JobExecution first = outcome(launch());

        assertThat(first.getStatus()).isEqualTo(BatchStatus.FAILED);
        assertThat(statuses(first))
                .containsEntry("load:p3", BatchStatus.FAILED)
                .containsEntry("load:p2", BatchStatus.COMPLETED);
        assertThat(query("select part from written where run = ? and item = 0 order by id"))
                .containsExactly("p1", "p3", "p0", "p2");

        database.update("delete from trap");
        assertThat(statuses(outcome(launch())))
                .isEqualTo(Map.of("manager", BatchStatus.COMPLETED, "load:p3", BatchStatus.COMPLETED));
        assertEachRowIsWrittenOnce(4);
    }

    @Test
    void stoppingTheJobCancelsItsPartitionsAndItCanBeRestarted() throws Exception {
        trap("hold");
        Future<JobExecution> job = launch();
        eventually(() -> assertThat(written()).isEqualTo(ROWS / 2));

        // With a copy from the database, as another process would.
        manager.getBean(JobOperator.class).stop(repository().getLastJobExecution("job", parameters));

        assertThat(outcome(job).getStatus()).isEqualTo(BatchStatus.STOPPED);
        assertThat(statuses(repository().getLastJobExecution("job", parameters)).values())
                .hasSize(5)
                .noneMatch(BatchStatus::isRunning);
        assertThat(TopicDump.values(new Connection(manager.getBean(Pool.class)), Topic.RESULTS))
                .filteredOn(result -> result.getState() == JobState.CANCELLED)
                .hasSize(4);
        assertThat(written()).isEqualTo(ROWS / 2);

        database.update("delete from trap");
        assertThat(outcome(launch()).getStatus()).isEqualTo(BatchStatus.COMPLETED);
        assertEachRowIsWrittenOnce(4);
    }

    @Test
    void aWorkerThatWasOnlyThoughtLostCannotCommitOnceAnotherHasTakenOver() throws Exception {
        long id = newPartition();
        FirstAttempt attempt = FirstAttempt.ofStep("load", id, "p0");
        trap("hold");
        Future<Completion> stale = threads.submit(() -> attempt.by(StepRunner.forAll(manager)));
        eventually(() -> assertThat(written()).isEqualTo(ROWS / 2));
        int version = repository().getStepExecution(id).getVersion();

        Connection connection = new Connection(manager.getBean(Pool.class));
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            Connection.await(producer.send(connection.codecs().record(run, attempt.job())), ChildProcess.PATIENCE);
        }
        eventually(
                () -> assertThat(repository().getStepExecution(id).getVersion()).isGreaterThan(version));
        database.update("delete from trap");

        assertThat(outcome(stale).failure()).isPresent();
        eventually(
                () -> assertThat(repository().getStepExecution(id).getStatus()).isEqualTo(BatchStatus.COMPLETED));
        assertEachRowIsWrittenOnce(1);
    }

    @Test
    void aSecondAttemptInOneProcessWaitsForTheFirst() throws Exception {
        FirstAttempt attempt = FirstAttempt.ofStep("load", newPartition(), "p0");
        List<JobHandler> handlers = StepRunner.forAll(manager);
        trap("hold");
        Future<Completion> first = threads.submit(() -> attempt.by(handlers));
        eventually(() -> assertThat(written()).isEqualTo(ROWS / 2));

        FutureTask<Completion> second = new FutureTask<>(() -> attempt.by(handlers));
        Thread thread = new Thread(second);
        thread.start();
        eventually(() -> assertThat(thread.getState()).isIn(Thread.State.WAITING, Thread.State.TIMED_WAITING));
        database.update("delete from trap");

        assertThat(List.of(outcome(first), outcome(second)))
                .allMatch(completion -> completion.failure().isEmpty());
        assertEachRowIsWrittenOnce(1);
    }

    private long newPartition() {
        JobExecution job = repository()
                .createJobExecution(
                        repository().createJobInstance("job", parameters), parameters, new ExecutionContext());
        job.setStatus(BatchStatus.STARTED);
        repository().update(job);
        StepExecution partition = repository().createStepExecution("p0", job);
        partition.getExecutionContext().put("name", "p0");
        repository().updateExecutionContext(partition);
        return partition.getId();
    }

    private static ChildProcess startWorker() {
        return ChildProcess.start(
                Path.of("target", "process-logs"),
                BatchApplication.class,
                arguments("evenkeel.gateway.enabled=false", "evenkeel.worker.cores=1"));
    }

    private static List<String> arguments(String... own) {
        Stream<String> shared = Stream.of(
                "evenkeel.pool=" + POOL,
                "spring.datasource.url=jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/" + DATABASE,
                "spring.datasource.username=",
                "spring.batch.jdbc.initialize-schema=never",
                "spring.batch.job.enabled=false");
        return Applications.arguments(Stream.concat(shared, Stream.of(own)).toArray(String[]::new));
    }

    private static JobRepository repository() {
        return manager.getBean(JobRepository.class);
    }

    private Future<JobExecution> launch() {
        return threads.submit(() -> manager.getBean(JobOperator.class).start(manager.getBean(Job.class), parameters));
    }

    private static <T> T outcome(Future<T> future) throws Exception {
        return future.get(ChildProcess.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }

    private static Map<String, BatchStatus> statuses(JobExecution job) {
        return job.getStepExecutions().stream()
                .collect(Collectors.toMap(StepExecution::getStepName, StepExecution::getStatus, (one, same) -> one));
    }

    private void trap(String kind) {
        database.update("insert into trap values (?, ?)", run, kind);
    }

    private List<String> query(String sql) {
        return database.queryForList(sql, String.class, run);
    }

    private int written() {
        return query("select id from written where run = ?").size();
    }

    private void assertEachRowIsWrittenOnce(int partitions) {
        assertThat(query("select part || '/' || item from written where run = ?"))
                .hasSize(partitions * ROWS)
                .doesNotHaveDuplicates();
    }
}
