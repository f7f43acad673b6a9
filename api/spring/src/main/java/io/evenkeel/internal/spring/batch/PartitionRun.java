package io.evenkeel.internal.spring.batch;

import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.TransactionException;

/**
 * One execution of a partitioned step, from submission until no partition is left running. The pool says when a
 * partition's job has ended; the job repository says what became of the partition.
 */
final class PartitionRun {
    private static final Logger LOG = LoggerFactory.getLogger(PartitionRun.class);
    private static final Duration PERIOD = Duration.ofSeconds(1);

    /** Long enough for a gateway that started with the application to create the topics. */
    private static final Duration SUBMIT_TIMEOUT = Duration.ofMinutes(2);

    private final StepExecution manager;
    private final Collection<StepExecution> partitions;
    private final JobRepository repository;
    private final Submitter submitter;
    private final BooleanSupplier closing;
    private final Duration stopTimeout;
    private final Executions executions;

    /** By their jobs' ids, the partitions whose jobs have not ended. */
    private final Map<String, StepExecution> open = new LinkedHashMap<>();

    /**
     * The partitions that no worker will touch again, by execution id. Each value is the reason to record if the
     * partition did not complete.
     */
    private final Map<Long, String> ended = new HashMap<>();

    private long nextCheckAt = Monotonic.now();

    PartitionRun(
            StepExecution manager,
            Collection<StepExecution> partitions,
            JobRepository repository,
            Submitter submitter,
            BooleanSupplier closing,
            Duration stopTimeout) {
        this.manager = manager;
        this.partitions = partitions;
        this.repository = repository;
        this.submitter = submitter;
        this.closing = closing;
        this.stopTimeout = stopTimeout;
        executions = new Executions(repository);
    }

    /**
     * Submits the partitions and waits for them. However it ends, it leaves no job in the pool, and no partition that a
     * restart would mistake for running.
     */
    void run(Supplier<Map<Job, StepExecution>> describe) {
        try {
            Map<Job, StepExecution> jobs = describe.get();
            jobs.forEach((job, partition) -> open.put(job.getId(), partition));
            submit(List.copyOf(jobs.keySet()));
            while (!open.isEmpty() && !isStopped()) {
                pollResults();
            }
            // The workers may have heard of a stop first, and refused what was left.
            checkJob();
        } catch (InterruptException e) {
            manager.setTerminateOnly();
        } finally {
            boolean interrupted = Thread.interrupted();
            windUp();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void submit(List<Job> jobs) {
        long deadline = Monotonic.now() + SUBMIT_TIMEOUT.toMillis();
        while (!jobs.isEmpty() && !isStopped()) {
            try {
                submitter.submit(jobs);
                LOG.info(
                        "{} runs {} as the batch {}",
                        manager.getStepName(),
                        Plurals.count(jobs.size(), "partition"),
                        jobs.get(0).getBatch().orElseThrow());
                return;
            } catch (RetriableException e) {
                if (Monotonic.now() >= deadline) {
                    throw new EvenkeelException("cannot submit the partitions: " + submitter.describe(e), e);
                }
                Monotonic.waitUntil(closing, PERIOD.dividedBy(4));
            }
        }
    }

    private void pollResults() {
        try {
            for (JobResult result : submitter.results(open.keySet(), PERIOD)) {
                StepExecution partition = open.get(result.getId());
                // A cancelled partition may still be running, so it does not count as ended.
                if (partition != null && result.getState() != JobState.CANCELLED) {
                    ended.put(
                            partition.getId(),
                            result.getReason().orElse("its worker did not complete it in this job repository"));
                }
                open.remove(result.getId());
            }
        } catch (RetriableException e) {
            LOG.warn("{} goes on waiting: {}", manager.getStepName(), submitter.describe(e));
        }
    }

    private boolean isStopped() {
        if (closing.getAsBoolean() || Thread.currentThread().isInterrupted()) {
            manager.setTerminateOnly();
        } else if (Monotonic.now() >= nextCheckAt) {
            checkJob();
        }
        return manager.isTerminateOnly();
    }

    /** Finds out whether any process has stopped the Spring Batch job. A step learns that by saving its execution. */
    private void checkJob() {
        nextCheckAt = Monotonic.now() + PERIOD.toMillis();
        try {
            repository.update(manager);
        } catch (OptimisticLockingFailureException e) {
            // Either the job was stopped at this moment, or somebody has recovered it.
            manager.setTerminateOnly();
        } catch (DataAccessException | TransactionException e) {
            LOG.warn("{} cannot tell whether its job was stopped: {}", manager.getStepName(), e.toString());
        }
    }

    private void windUp() {
        long deadline = Monotonic.now() + stopTimeout.toMillis();
        try {
            // Cancel repeatedly, because a cancellation that reaches the gateway before its job is ignored.
            while (submitter.isListening() && !open.isEmpty() && Monotonic.now() < deadline) {
                submitter.cancel(open.keySet());
                pollResults();
            }
        } catch (KafkaException e) {
            LOG.warn("{} could not cancel its partitions: {}", manager.getStepName(), submitter.describe(e));
        }
        for (StepExecution partition : partitions) {
            String failure = ended.get(partition.getId());
            if (failure != null) {
                executions.settle(partition, failure, manager.isTerminateOnly());
            } else {
                executions.awaitStop(partition, Duration.ofMillis(deadline - Monotonic.now()));
            }
        }
    }
}
