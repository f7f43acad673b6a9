package io.evenkeel.internal.spring.batch;

import org.springframework.batch.core.step.StepExecution;
import org.springframework.beans.BeanUtils;

/**
 * A partition's execution that counts as told to stop once its thread has been interrupted.
 *
 * <p>A step saves itself as completed whenever its loop ends without an exception, unless its execution was told to
 * stop. On an interruption, Spring Batch 6.0 just leaves the loop of a chunk step, and in any version a reader may
 * answer that it has no more items. The rest of the partition would then never run.
 */
final class InterruptibleExecution extends StepExecution {
    private static final long serialVersionUID = 1;

    private final transient Thread thread = Thread.currentThread();

    /** Copies the execution, for a step that is about to run on the calling thread. */
    InterruptibleExecution(StepExecution stored) {
        super(stored.getId(), stored.getStepName(), stored.getJobExecution());
        BeanUtils.copyProperties(stored, this);
    }

    @Override
    public boolean isTerminateOnly() {
        // A copy that a step has serialised has no thread.
        if (thread != null && thread.isInterrupted()) {
            setTerminateOnly();
        }
        return super.isTerminateOnly();
    }
}
