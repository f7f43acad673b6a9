package io.evenkeel.internal.gateway.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.codahale.metrics.Counter;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.metrics.BucketedTimer;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.StepState;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** Gauges show the pool as any gateway sees it. Counters and timers move only on the gateway that commits. */
public final class GatewayMetrics {
    private static final int MAX_NODE_SERIES = 1000;
    private static final int MAX_QUEUE_SERIES = 50;
    static final String OTHER_QUEUES = "(other)";

    private final Readings readings;
    private final LedgerLimits limits;
    private final Map<StepState, Counter> steps = new EnumMap<>(StepState.class);
    private final Map<JobState, Counter> ended = new EnumMap<>(JobState.class);
    private final FeedMetrics feeds;
    private final UsageMetrics usage;
    private final Counter rounds;
    private final Counter passes;
    private final Counter accepted;
    private final Counter assigned;
    private final Counter retries;
    private final Counter recalls;
    private final Counter preemptions;
    private final Counter deadLetters;
    private final BucketedTimer stepTime;
    private final BucketedTimer waitTime;
    private final BucketedTimer runTime;

    /**
     * The queues that have series of their own. The first queues to be seen keep their series for good, which bounds
     * the number of label values.
     */
    private final Set<String> namedQueues = new HashSet<>(Set.of("default"));

    public GatewayMetrics(
            Readings readings, GatewaySettings settings, Function<String, Counter> expired, Metrics metrics) {
        this.readings = readings;
        limits = settings.jobs().limits();
        for (StepState state : List.of(StepState.AGREED, StepState.ABANDONED)) {
            steps.put(
                    state,
                    metrics.counter("evenkeel_steps_total", "Steps that have ended.", "outcome", States.name(state)));
        }
        for (JobState state : List.of(JobState.SUCCEEDED, JobState.FAILED, JobState.CANCELLED)) {
            ended.put(
                    state,
                    metrics.counter(
                            "evenkeel_jobs_ended_total",
                            "Jobs whose result was published.",
                            "state",
                            States.name(state)));
        }
        for (JobState state : List.of(JobState.QUEUED, JobState.ASSIGNED, JobState.RUNNING)) {
            metrics.gauges(
                    "evenkeel_backlog_tasks",
                    "Tasks that have not ended.",
                    "queue",
                    () -> backlog(state),
                    "state",
                    States.name(state));
        }
        rounds = metrics.counter("evenkeel_rounds_total", "Rounds of agreed steps.");
        passes = metrics.counter("evenkeel_passes_total", "Passes of agreed steps.");
        accepted = metrics.counter("evenkeel_jobs_accepted_total", "Jobs taken into the ledger.");
        assigned = metrics.counter("evenkeel_assignments_total", "Attempts assigned.");
        retries = metrics.counter("evenkeel_retries_total", "Attempts assigned after a task has failed.");
        recalls = metrics.counter("evenkeel_recalls_total", "Waiting attempts that were asked back from their nodes.");
        preemptions = metrics.counter("evenkeel_preemptions_total", "Orders to stop a running attempt to make room.");
        deadLetters = metrics.counter("evenkeel_dead_letters_total", "Input records that were set aside.");
        stepTime =
                metrics.timer("evenkeel_step_duration_seconds", "From opening an agreed step to its last allocation.");
        waitTime = metrics.timer(
                "evenkeel_task_wait_seconds", "From a job's acceptance to the start of a task's last attempt.");
        runTime = metrics.timer("evenkeel_task_run_seconds", "How long a task's last attempt ran.");
        feeds = new FeedMetrics(readings, settings.feeds(), expired, metrics);
        usage = new UsageMetrics(metrics, this::hasSeries);
        addGauges(metrics);
        addTroubleGauges(metrics);
        new LearningMetrics(readings.state()).addTo(metrics);
        new SharingMetrics(readings, settings.jobs()::weight, this::hasSeries).addTo(metrics);
        new WorkflowMetrics(readings.state(), this::hasSeries).addTo(metrics);
        ScheduleMetrics.addTo(metrics, readings.state());
    }

    public void onReport(String holder, HolderReport report, boolean active) {
        feeds.onReport(holder, report, active);
    }

    public void onCommitted(Outbox.Batch batch) {
        feeds.onCommitted(batch);
        batch.usage().forEach(usage::add);
        for (LedgerEntry entry : batch.entries().values()) {
            if (entry != null) {
                entry.getStep()
                        .filter(step -> steps.containsKey(step.getState()))
                        .ifPresent(this::onStep);
                entry.getJob().filter(job -> job.getResult().isEmpty()).ifPresent(job -> accepted.inc());
                entry.getTask()
                        .filter(task ->
                                task.getFailures() > 0 && task.getStatus().getState() == JobState.ASSIGNED)
                        .ifPresent(task -> retries.inc());
            }
        }
        for (Outbox.Outgoing record : batch.records()) {
            if (record.value() instanceof Assignment assignment) {
                assigned.inc(assignment.getAction() == Action.START ? 1 : 0);
                recalls.inc(assignment.getAction() == Action.RECALL ? 1 : 0);
                preemptions.inc(assignment.getAction() == Action.PREEMPT ? 1 : 0);
            } else if (record.value() instanceof JobResult result) {
                onResult(result);
            } else if (record.value() instanceof DeadLetter) {
                deadLetters.inc();
            }
        }
    }

    private void addGauges(Metrics metrics) {
        metrics.gauge(
                "evenkeel_gateway_active",
                "1 on the active gateway.",
                () -> readings.active().getAsBoolean() ? 1 : 0);
        metrics.gauge(
                "evenkeel_gateway_ready",
                "1 if the ledger is loaded and Kafka answers.",
                () -> readings.ready().getAsBoolean() ? 1 : 0);
        metrics.gauge(
                "evenkeel_held_partitions",
                "Partitions of the jobs topic that an open transaction holds up.",
                () -> readings.heldPartitions().getAsInt());
        metrics.gauge(
                "evenkeel_nodes", "Live nodes.", () -> readings.members().get().size());
        metrics.gauge(
                "evenkeel_backlog_limit_tasks", "The tasks at which the backlog is full.", () -> limits.maxBacklog());
        metrics.gauge(
                "evenkeel_backlog_memory_bytes",
                "The heap that the backlog is estimated to take.",
                () -> readings.state().get().jobs().backlog().memory()
                        + readings.state().get().pinnedMemory());
        metrics.gauge(
                "evenkeel_backlog_limit_bytes",
                "The memory at which the backlog is full.",
                () -> limits.backlogMemory());
        metrics.gauge(
                "evenkeel_demand_cpu_seconds",
                "Bare demand that no allocation has covered.",
                () -> readings.state().get().demand().getOwed() / 1000.0);
        metrics.gauge(
                "evenkeel_level_ratio",
                "The level of the last agreed step.",
                () -> readings.state()
                        .get()
                        .steps()
                        .filter(step -> step.getState() == StepState.AGREED)
                        .mapToDouble(step -> (double) step.getLevel() / step.getResolution())
                        .findFirst()
                        .orElse(Double.NaN));
        metrics.gauges(
                "evenkeel_node_utilisation_ratio",
                "A node's occupied work over its capacity.",
                "node",
                () -> readings.members().get().stream()
                        .limit(MAX_NODE_SERIES)
                        .collect(toMap(Member::id, member -> member.usage().getUtilisation())));
        metrics.gauge(
                "evenkeel_utilisation_spread_ratio",
                "The highest utilisation less the lowest, among nodes that are not drained, each" + " counted up to 1.",
                () -> {
                    DoubleSummaryStatistics all = readings.members().get().stream()
                            .filter(member -> !member.drained())
                            .mapToDouble(member -> Math.min(1, member.usage().getUtilisation()))
                            .summaryStatistics();
                    return all.getCount() == 0 ? Double.NaN : all.getMax() - all.getMin();
                });
    }

    private void addTroubleGauges(Metrics metrics) {
        metrics.gauge(
                "evenkeel_stalled_partitions",
                "Partitions of the pool's own topics that have no leader, or cannot be read.",
                () -> readings.stalledPartitions().getAsInt());
        metrics.gauge(
                "evenkeel_faulty_nodes",
                "Live nodes that cannot read their assignments or write their reports.",
                () -> (double) readings.members().get().stream()
                        .filter(member -> member.fault().isPresent())
                        .count());
    }

    private void onStep(StepRecord step) {
        requireNonNull(steps.get(step.getState())).inc();
        if (step.getState() == StepState.AGREED) {
            rounds.inc(step.getRounds());
            passes.inc(step.getPasses());
            stepTime.record(step.getDurationMs());
        }
    }

    private void onResult(JobResult result) {
        requireNonNull(ended.get(result.getState())).inc();
        for (TaskStatus task : result.getTasks()) {
            if (task.getState() != JobState.CANCELLED) {
                waitTime.record(task.getWaitMs());
                runTime.record(task.getRunMs());
            }
        }
    }

    private synchronized Map<String, Long> backlog(JobState state) {
        Map<String, Long> tasks = new HashMap<>();
        readings.state().get().jobs().stages().forEach((stage, count) -> {
            tasks.merge(
                    hasSeries(stage.queue()) ? stage.queue() : OTHER_QUEUES,
                    stage.state() == state ? count : 0L,
                    Long::sum);
        });
        namedQueues.forEach(queue -> tasks.putIfAbsent(queue, 0L));
        return tasks;
    }

    private synchronized boolean hasSeries(String queue) {
        if (namedQueues.size() < MAX_QUEUE_SERIES) {
            namedQueues.add(queue);
        }
        return namedQueues.contains(queue);
    }
}
