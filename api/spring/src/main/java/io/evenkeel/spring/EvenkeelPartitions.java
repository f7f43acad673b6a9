package io.evenkeel.spring;

import io.evenkeel.schemas.Job;
import java.util.function.BiConsumer;
import org.springframework.batch.core.partition.PartitionHandler;
import org.springframework.batch.infrastructure.item.ExecutionContext;

/**
 * A bean that makes partition handlers, which run a Spring Batch step's partitions on the pool as one batch.
 *
 * <pre>{@code
 * new StepBuilder("manager", repository)
 *         .partitioner("load", partitioner)
 *         .partitionHandler(partitions.handler("load", 16))
 *         .build();
 * }</pre>
 *
 * <p>Any instance that has the step's bean, and the same job repository, runs partitions.
 */
public interface EvenkeelPartitions {
    /**
     * The key under which a partitioner can put a partition's size in its {@code ExecutionContext}. The size is a
     * number in any unit, such as rows. The largest partitions start first.
     */
    String SIZE = "evenkeel.size";

    /**
     * Returns a partition handler, which can be used for any number of executions.
     *
     * @param step the name of the {@code Step} bean that runs one partition
     * @param gridSize the grid size that is passed to the partitioner
     */
    default PartitionHandler handler(String step, int gridSize) {
        return handler(step, gridSize, (job, partition) -> {});
    }

    /**
     * Like {@link #handler(String, int)}, but the customizer can change each partition's job, such as its cores,
     * memory, labels, queue, attempts or timeout.
     */
    PartitionHandler handler(String step, int gridSize, BiConsumer<Job.Builder, ExecutionContext> customizer);
}
