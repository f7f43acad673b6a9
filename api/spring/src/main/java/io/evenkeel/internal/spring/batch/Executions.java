package io.evenkeel.internal.spring.batch;

import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.ExitStatus;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.beans.BeanUtils;
import org.springframework.dao.OptimisticLockingFailureException;

/**
 * Records the end of a partition's execution in the job repository, and updates the manager's copy of the execution.
 */
final class Executions {
    private static final Logger LOG = LoggerFactory.getLogger(Executions.class);
    private static final Duration PAUSE = Duration.ofMillis(200);

    private final JobRepository repository;

    Executions(JobRepository repository) {
        this.repository = repository;
    }

    /**
     * Finalises a partition whose Evenkeel job has ended. If its last worker was lost, the execution is still marked as
     * running, and nobody else will end it. If its last attempt timed out, the step saw only an interruption and may
     * have saved itself as stopped, which is corrected to failed.
     */
    void settle(StepExecution partition, String failure, boolean stopping) {
        refresh(partition);
        boolean failed = !stopping && !StepRunner.stoppedItself(failure);
        while (partition.getStatus().isRunning() || (failed && partition.getStatus() == BatchStatus.STOPPED)) {
            end(partition, stopping ? BatchStatus.STOPPED : BatchStatus.FAILED, failure);
        }
    }

    /**
     * Waits for a partition to stop whose job was cancelled or never submitted. If the partition is still in a chunk
     * when the time is up, it stays marked as running in the repository, so that no restart can run beside it.
     */
    void awaitStop(StepExecution partition, Duration limit) {
        long deadline = Monotonic.now() + limit.toMillis();
        refresh(partition);
        while (partition.getStatus() == BatchStatus.STARTING) {
            end(partition, BatchStatus.STOPPED, "it was cancelled");
        }
        while (partition.getStatus().isRunning() && Monotonic.now() < deadline) {
            LockSupport.parkNanos(PAUSE.toNanos());
            refresh(partition);
        }
        if (partition.getStatus().isRunning()) {
            LOG.warn(
                    "{} has not stopped. Restart its job once it has, or recover the job if its worker is gone",
                    partition.getStepName());
        }
        // An interruption fails many a reader and writer, and that must not fail a job which was only stopped.
        if (partition.getStatus().isRunning() || partition.getStatus() == BatchStatus.FAILED) {
            partition.setStatus(BatchStatus.STOPPED);
            partition.setExitStatus(ExitStatus.STOPPED);
        }
    }

    private void end(StepExecution partition, BatchStatus status, String reason) {
        partition.setStatus(status);
        partition.setExitStatus(new ExitStatus(status.name(), reason));
        partition.setEndTime(LocalDateTime.now(ZoneId.systemDefault()));
        try {
            repository.update(partition);
        } catch (OptimisticLockingFailureException workerCameFirst) {
            refresh(partition);
        }
    }

    private void refresh(StepExecution partition) {
        StepExecution stored = repository.getStepExecution(partition.getId());
        if (stored == null) {
            throw new IllegalStateException("the job repository no longer has " + partition.getStepName());
        }
        BeanUtils.copyProperties(stored, partition);
    }
}
