package io.evenkeel.internal.spring.batch;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import io.evenkeel.spring.EvenkeelPartitions;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.batch.core.partition.PartitionHandler;
import org.springframework.batch.core.repository.JobRepository;
import org.springframework.batch.core.repository.support.ResourcelessJobRepository;
import org.springframework.batch.core.step.Step;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.infrastructure.item.ExecutionContext;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.kafka.listener.AbstractMessageListenerContainer;
import org.springframework.util.Assert;

/**
 * The manager's side of a partitioned step, which submits the partitions as jobs. When the context closes, this bean
 * stops the steps that it manages, so that they can be restarted.
 */
public final class Partitions implements EvenkeelPartitions, SmartLifecycle {
    private final Connection connection;
    private final ListableBeanFactory beans;
    private final Duration stopTimeout;
    private final AtomicInteger runs = new AtomicInteger();
    private volatile boolean running;
    private volatile boolean closing;

    public Partitions(Pool pool, ListableBeanFactory beans, Duration stopTimeout) {
        connection = new Connection(pool);
        this.beans = beans;
        this.stopTimeout = stopTimeout;
    }

    @Override
    public PartitionHandler handler(String step, int gridSize, BiConsumer<Job.Builder, ExecutionContext> customizer) {
        Assert.isTrue(gridSize > 0, "the grid size must be positive");
        // Without this check, a misspelt name would make the step wait for a worker for ever.
        Assert.isTrue(
                beans.containsBean(step),
                () -> "no bean is named " + Text.quote(step) + "; give the name of the Step that runs one partition");
        return (splitter, manager) -> {
            JobRepository repository = beans.getBean(JobRepository.class);
            Assert.state(
                    AopProxyUtils.ultimateTargetClass(repository) != ResourcelessJobRepository.class,
                    "partitions need a job repository that all instances share; add spring-boot-starter-batch-jdbc");
            Assert.state(beans.isTypeMatch(step, Step.class), () -> "the bean " + Text.quote(step) + " is no Step");
            Set<StepExecution> partitions = splitter.split(manager, gridSize);
            runs.incrementAndGet();
            try (Submitter submitter = new Submitter(connection)) {
                new PartitionRun(manager, partitions, repository, submitter, () -> closing, stopTimeout)
                        .run(() -> PartitionJobs.of(step, manager, partitions, customizer));
            } finally {
                runs.decrementAndGet();
            }
            return partitions;
        };
    }

    @Override
    public void start() {
        closing = false;
        running = true;
    }

    @Override
    public void stop() {
        closing = true;
        Monotonic.waitUntil(() -> runs.get() == 0, stopTimeout.plus(Connection.CALL_TIMEOUT));
        running = false;
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** It stops before the gateway, which must still hear its cancellations. */
    @Override
    public int getPhase() {
        return AbstractMessageListenerContainer.DEFAULT_PHASE + 1;
    }
}
