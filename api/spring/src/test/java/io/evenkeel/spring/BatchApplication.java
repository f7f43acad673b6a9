package io.evenkeel.spring;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.soak.ChildProcess;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.batch.core.configuration.annotation.StepScope;
import org.springframework.batch.core.job.Job;
import org.springframework.batch.core.job.builder.JobBuilder;
import org.springframework.batch.core.partition.Partitioner;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.scope.context.StepSynchronizationManager;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.core.step.builder.StepBuilder;
import org.springframework.batch.infrastructure.item.ExecutionContext;
import org.springframework.batch.infrastructure.item.support.AbstractItemCountingItemStreamItemReader;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.util.Assert;

/**
 * Writes ten rows for each partition, one in each chunk. Rows of the table {@code trap} catch it halfway: "hold" blocks
 * its writer, "compute" keeps its writer busy, "dry" makes its reader wait and then find no more rows if it is
 * interrupted, and a partition's name fails that partition. With "timeout" a partition has one short attempt.
 */
@EnableAutoConfiguration
class BatchApplication {
    static final int ROWS = 10;

    /** Of the partitions p0, p1 and so on. */
    private static final List<Integer> SIZES = List.of(2000, 9000, 1000, 5000);

    public static void main(String[] arguments) {
        SpringApplication.run(BatchApplication.class, arguments);
    }

    @Bean
    Job job(JobRepository repository, EvenkeelPartitions partitions, JdbcTemplate database) {
        Partitioner partitioner = gridSize -> IntStream.range(0, gridSize)
                .boxed()
                .collect(Collectors.toMap(
                        index -> "p" + index,
                        index -> new ExecutionContext(
                                Map.of("name", "p" + index, EvenkeelPartitions.SIZE, SIZES.get(index)))));
        return new JobBuilder("job", repository)
                .start(new StepBuilder("manager", repository)
                        .partitioner("load", partitioner)
                        .partitionHandler(partitions.handler("load", SIZES.size(), (job, context) -> {
                            if (isTrapped(database, "timeout")) {
                                job.setTimeout(200L).setMaxAttempts(1);
                            }
                        }))
                        .build())
                .build();
    }

    @Bean
    @StepScope
    Rows rows(JdbcTemplate database) {
        return new Rows(database);
    }

    @Bean
    Step load(JobRepository repository, PlatformTransactionManager transactions, JdbcTemplate database, Rows rows) {
        return new StepBuilder("load", repository)
                .<Integer, Integer>chunk(1)
                .transactionManager(transactions)
                .reader(rows)
                .writer(chunk -> write(database, chunk.getItems().get(0)))
                .build();
    }

    private static void write(JdbcTemplate database, int row) {
        StepExecution step = StepSynchronizationManager.getContext().getStepExecution();
        String run = step.getJobExecution().getJobParameters().getString("run");
        String partition = step.getExecutionContext().getString("name");
        if (row == ROWS / 2) {
            Assert.state(awaitRelease(database, "hold"), "interrupted");
            while (!Thread.currentThread().isInterrupted() && isTrapped(database, "compute")) {
                LockSupport.parkNanos(1_000_000);
            }
            Assert.state(!isTrapped(database, partition), "trapped");
        }
        database.update(
                "insert into written (run, part, item, pid) values (?, ?, ?, ?)",
                run,
                partition,
                row,
                ProcessHandle.current().pid());
    }

    /** Returns false, and leaves the thread interrupted, if it is interrupted first. */
    private static boolean awaitRelease(JdbcTemplate database, String kind) {
        return Monotonic.waitUntil(() -> !isTrapped(database, kind), ChildProcess.PATIENCE);
    }

    private static boolean isTrapped(JdbcTemplate database, String kind) {
        StepExecution step = StepSynchronizationManager.getContext().getStepExecution();
        String run = step.getJobExecution().getJobParameters().getString("run");
        return database.queryForList("select kind from trap where run = ?", String.class, run)
                .contains(kind);
    }

    static class Rows extends AbstractItemCountingItemStreamItemReader<Integer> {
        private final JdbcTemplate database;

        Rows(JdbcTemplate database) {
            this.database = database;
            setName("rows");
            setMaxItemCount(ROWS);
        }

        @Override
        protected Integer doRead() {
            int row = getCurrentItemCount() - 1;
            if (row == ROWS / 2 && !awaitRelease(database, "dry")) {
                setCurrentItemCount(row);
                return null;
            }
            return row;
        }

        @Override
        protected void jumpToItem(int index) {}

        @Override
        protected void doOpen() {}

        @Override
        protected void doClose() {}
    }
}
