package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.Labels;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** The words in which scripts for an {@link InMemoryPool} are written. */
abstract class Scenario {
    static final long SECOND = 1000;
    static final long MINUTE = 60 * SECOND;
    static final long HOUR = 60 * MINUTE;

    InMemoryPool pool;

    Scenario() {
        configure(JobSettings.DEFAULT);
    }

    final void configure(JobSettings jobs) {
        configure(StepSettings.DEFAULT, jobs);
    }

    /** With steps once a second, each of which plans a whole horizon. */
    final void configureFixedInterval() {
        configure(
                StepSettings.DEFAULT.withTiming(Interval.every(Duration.ofSeconds(1)), Duration.ofSeconds(10)),
                JobSettings.DEFAULT);
    }

    final void configure(StepSettings steps, JobSettings jobs) {
        pool = new InMemoryPool(new SchedulingSettings(Source.JOBS, steps, jobs));
    }

    SleepingNode node(String id, int cores, String... labels) {
        return pool.startNode(
                id, executor(id, cores).setLabels(Labels.parse(List.of(labels))).build());
    }

    static ExecutorInfo.Builder executor(String id, int cores) {
        return ExecutorInfo.newBuilder()
                .setCores(cores)
                .setSpeed(1.0)
                .setMemoryMb(8192)
                .setTypes(List.of("sleep"))
                .setRecalls(true)
                .setRuns(true)
                .setPipelines(true)
                .setFeeds(true)
                .setHost(id);
    }

    /** The tasks that are running now, by what the ledger has heard. */
    int running(String queue) {
        return pool.state().jobs().stages().getOrDefault(new JobTable.Stage(queue, JobState.RUNNING), 0);
    }

    /** The ids of the jobs that have been sent this order, once for each time. */
    List<String> told(Action action) {
        return pool.assignments().stream()
                .filter(order -> order.getAction() == action)
                .map(order -> order.getJob().getId())
                .toList();
    }

    static Job.Builder job(String id, long cost) {
        return Job.newBuilder().setId(id).setType("sleep").setCost(cost);
    }

    /** A job that really takes {@code millis}, whatever it claims. */
    static Job.Builder job(String id, long claim, long millis) {
        return job(id, claim).setArgs(List.of(String.valueOf(millis)));
    }

    /** Returns once the gateway has heard from them all. */
    List<SleepingNode> nodes(int... cores) {
        List<SleepingNode> nodes = IntStream.range(0, cores.length)
                .mapToObj(i -> node("n" + i, cores[i]))
                .toList();
        pool.run(2 * SECOND);
        return nodes;
    }

    /** From now until this many jobs have ended. */
    long timeUntilEnded(int count) {
        long start = pool.now();
        runUntilEnded(count, HOUR);
        return pool.now() - start;
    }

    long steps() {
        return pool.state().steps().findFirst().map(StepRecord::getStep).orElse(0L);
    }

    List<Assignment> recalls() {
        return pool.assignments().stream()
                .filter(record -> record.getAction() == Action.RECALL)
                .toList();
    }

    void submit(Job.Builder job) {
        pool.write(Input.JOBS, job.build());
    }

    /** Jobs named by the prefix and a number. */
    void submit(String prefix, int count, Job.Builder template) {
        IntStream.range(0, count).forEach(i -> submit(template.setId(prefix + i)));
    }

    JobState state(String id) {
        return pool.state().jobs().get(id).map(StoredJob::state).orElse(JobState.UNKNOWN);
    }

    void runUntil(String id, JobState state, long limit) {
        pool.runUntil(() -> state(id) == state, limit);
        assertThat(state(id)).as("%s after %d ms", id, limit).isEqualTo(state);
    }

    void runUntilEnded(int count, long limit) {
        pool.runUntil(() -> pool.results().size() >= count, limit);
        assertThat(pool.results().size()).as("results within %d ms", limit).isGreaterThanOrEqualTo(count);
    }

    JobResult result(String id) {
        return pool.results().stream()
                .filter(result -> result.getId().equals(id))
                .findFirst()
                .orElseThrow();
    }

    List<Assignment> starts() {
        return pool.assignments().stream()
                .filter(assignment -> assignment.getAction() == Action.START)
                .toList();
    }

    /** The node of each attempt at the job, in order. */
    List<String> nodesOf(String id) {
        return starts().stream()
                .filter(start -> start.getJob().getId().equals(id))
                .map(Assignment::getNode)
                .toList();
    }
}
