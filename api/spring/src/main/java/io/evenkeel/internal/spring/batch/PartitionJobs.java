package io.evenkeel.internal.spring.batch;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import io.evenkeel.spring.EvenkeelPartitions;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.batch.infrastructure.item.ExecutionContext;

/** How partitions become jobs. */
final class PartitionJobs {
    /**
     * The largest cost that a partition is given. Sizes may be in any unit, since the pool learns how long a unit
     * takes, so they are scaled down only to stay within the limit on a cost.
     */
    private static final double MAX_COST = (double) Duration.ofDays(1).toMillis();

    private static final int MAX_PREFIX_BYTES = 100;

    private PartitionJobs() {}

    /**
     * Makes a job for each partition, largest first. The ids have a random part, so they are new even if the job
     * repository was emptied and numbers its executions from 1 again.
     */
    static Map<Job, StepExecution> of(
            String step,
            StepExecution manager,
            Collection<StepExecution> partitions,
            BiConsumer<Job.Builder, ExecutionContext> customizer) {
        String batch = "%s-%d-%s"
                .formatted(
                        Text.head(
                                manager.getJobExecution()
                                        .getJobInstance()
                                        .getJobName()
                                        .replaceAll("[^\\w.-]", "-"),
                                MAX_PREFIX_BYTES),
                        manager.getJobExecution().getId(),
                        UUID.randomUUID().toString().substring(0, 8));
        double largest =
                partitions.stream().mapToDouble(PartitionJobs::sizeOf).max().orElse(0);
        double scale = largest > MAX_COST ? MAX_COST / largest : 1;
        Map<Job, StepExecution> jobs = new LinkedHashMap<>();
        partitions.stream()
                .sorted(Comparator.comparingDouble(PartitionJobs::sizeOf)
                        .reversed()
                        .thenComparingLong(StepExecution::getId))
                .forEach(partition -> {
                    Job.Builder job = Job.newBuilder().setCost((long) Math.ceil(sizeOf(partition) * scale));
                    customizer.accept(job, partition.getExecutionContext());
                    job.setId(batch + "-" + partition.getId())
                            .setBatch(batch)
                            .setType(StepRunner.typeOf(step))
                            .setArgs(StepRunner.argumentsFor(partition))
                            .setTasks(1);
                    jobs.put(JobRules.check(job.build()), partition);
                });
        return jobs;
    }

    private static double sizeOf(StepExecution partition) {
        Object size = requireNonNullElse(partition.getExecutionContext().get(EvenkeelPartitions.SIZE), 0);
        if (size instanceof Number number && number.doubleValue() >= 0 && Double.isFinite(number.doubleValue())) {
            return number.doubleValue();
        }
        throw new IllegalArgumentException("%s of %s must be a number that is not negative"
                .formatted(EvenkeelPartitions.SIZE, partition.getStepName()));
    }
}
