package io.evenkeel.internal.spring.batch;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.text.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.batch.core.BatchStatus;
import org.springframework.batch.core.ExitStatus;
import org.springframework.batch.core.job.JobInterruptedException;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.scope.context.JobSynchronizationManager;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * The worker's side: runs one partition of a step, whose execution it finds in the job repository.
 *
 * <p>A later attempt resumes the same execution from its last commit. Starting raises the execution's version, so the
 * next commit of a worker that was only thought lost is refused and rolled back.
 */
public final class StepRunner implements JobHandler {
    private static final String TYPE_PREFIX = "step.";
    private static final String STOPPED = "the partition is " + BatchStatus.STOPPED;

    private final String step;
    private final ListableBeanFactory beans;
    private final Set<Long> running = new HashSet<>();

    private StepRunner(String step, ListableBeanFactory beans) {
        this.step = step;
        this.beans = beans;
    }

    /** Returns a handler for each {@code Step} bean. */
    public static List<JobHandler> forAll(ListableBeanFactory beans) {
        return Stream.of(beans.getBeanNamesForType(Step.class))
                .filter(name -> !ScopedProxyUtils.isScopedTarget(name))
                .<JobHandler>map(name -> new StepRunner(name, beans))
                .toList();
    }

    static String typeOf(String step) {
        return TYPE_PREFIX + step;
    }

    static List<String> argumentsFor(StepExecution partition) {
        return List.of(String.valueOf(partition.getId()), Text.printable(partition.getStepName()));
    }

    /** Whether a job ended for this reason because its step asked to stop, and not because the pool cut it short. */
    static boolean stoppedItself(String reason) {
        return reason.startsWith(STOPPED);
    }

    @Override
    public String type() {
        return typeOf(step);
    }

    @Override
    public Completion handle(Attempt attempt) throws InterruptedException, JobInterruptedException {
        List<String> arguments = attempt.job().getArgs();
        if (arguments.isEmpty() || !arguments.get(0).matches("\\d{1,18}")) {
            return Completion.rejected("its first argument must be the id of a step execution");
        }
        long id = Long.parseLong(arguments.get(0));
        enter(id);
        try {
            return resume(id, attempt);
        } finally {
            leave(id);
        }
    }

    /**
     * Waits until no other attempt at this execution runs in this process. Two attempts would share the execution's
     * step-scoped reader and writer.
     */
    private synchronized void enter(long id) throws InterruptedException {
        while (!running.add(id)) {
            wait();
        }
    }

    private synchronized void leave(long id) {
        running.remove(id);
        notifyAll();
    }

    private Completion resume(long id, Attempt attempt) throws JobInterruptedException {
        StepExecution partition = beans.getBean(JobRepository.class).getStepExecution(id);
        if (partition == null || !argumentsFor(partition).equals(attempt.job().getArgs())) {
            return Completion.failed(
                    "the job repository of " + attempt.node() + " does not have this partition; is it the manager's?");
        }
        BatchStatus job = partition.getJobExecution().getStatus();
        if (partition.getStatus() == BatchStatus.COMPLETED) {
            return Completion.succeeded();
        } else if (job != BatchStatus.STARTED) {
            return Completion.rejected("its job is " + job);
        } else if (partition.getStatus().isGreaterThan(BatchStatus.FAILED)) {
            return Completion.rejected(
                    "the partition is " + partition.getStatus() + ", so running it again may not be safe");
        }
        StepExecution run = new InterruptibleExecution(partition);
        execute(run);
        return outcome(run);
    }

    @SuppressWarnings("NullAway") // The end time is null until a step ends, though its setter does not say so.
    private void execute(StepExecution partition) throws JobInterruptedException {
        partition.setEndTime(null);
        partition.setExitStatus(ExitStatus.EXECUTING);
        // A step in job scope is a proxy, which needs the job before it can find its target.
        JobSynchronizationManager.register(partition.getJobExecution());
        try {
            beans.getBean(step, Step.class).execute(partition);
        } finally {
            // Not release(), which would destroy job-scoped beans that other partitions still use.
            JobSynchronizationManager.close();
        }
    }

    /** A step that fails by itself is not tried again: that is for its own retry policy, or a restart, to decide. */
    private static Completion outcome(StepExecution partition) {
        if (partition.getStatus() == BatchStatus.COMPLETED) {
            return Completion.succeeded().withOutput(partition.getSummary());
        }
        if (partition.getStatus() == BatchStatus.STOPPED) {
            return Completion.rejected(STOPPED);
        }
        return Completion.rejected(partition.getFailureExceptions().stream()
                .findFirst()
                .map(failure ->
                        NestedExceptionUtils.getMostSpecificCause(failure).toString())
                .orElse("the partition is " + partition.getStatus()));
    }
}
