package io.evenkeel.internal.simulator.replay;

import static java.util.Comparator.comparingLong;

import io.evenkeel.internal.guarantees.NoOvercommit;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Replays one workload on one cluster under one policy. It keeps the virtual clock, the machines' free resources and
 * the statistics, while a {@link Dispatcher} decides where and when each job starts.
 */
public final class Replay {
    /**
     * The measurements of a replay. Times are in milliseconds.
     *
     * @param makespanRatio the makespan divided by its lower bound, which is the larger of the longest job's run time
     *     and the time for which the jobs would fill the cluster's cores, memory or GPUs
     * @param spread the busiest machine's utilisation minus the idlest machine's, both measured over the makespan
     * @param moved the share of the work that ran on a machine other than its {@link TraceJob#home}
     * @param idleGpus the GPU-milliseconds, fractions of GPUs included, that went unused while some job waited for a
     *     GPU
     */
    public record Result(
            double makespan,
            double makespanRatio,
            double meanWait,
            double p99Wait,
            double spread,
            double moved,
            double idleGpus) {
        public static Result mean(List<Result> all) {
            ToDoubleFunction<ToDoubleFunction<Result>> mean =
                    figure -> all.stream().mapToDouble(figure).average().orElseThrow();
            return new Result(
                    mean.applyAsDouble(Result::makespan),
                    mean.applyAsDouble(Result::makespanRatio),
                    mean.applyAsDouble(Result::meanWait),
                    mean.applyAsDouble(Result::p99Wait),
                    mean.applyAsDouble(Result::spread),
                    mean.applyAsDouble(Result::moved),
                    mean.applyAsDouble(Result::idleGpus));
        }
    }

    private record End(long at, int job, int task, int machine, Map<String, List<Integer>> devices) {}

    final List<TraceJob> jobs;
    final List<Machine> cluster;
    private final Queue<End> ends = new PriorityQueue<>(
            comparingLong(End::at).thenComparingInt(End::job).thenComparingInt(End::task));
    private final List<NoOvercommit> checkers;
    private final List<Space> free;
    private final Map<Size, Job> shapes = new HashMap<>();
    private final double[] busyCoreMs;
    private final long[] waits;
    private final int[] tasksLeft;
    private double movedWork;
    private int waitingForGpus;
    private long idleGpuParts;
    private double idleGpuMs;
    private long now;

    private Replay(List<TraceJob> jobs, List<Machine> cluster) {
        this.jobs = jobs;
        this.cluster = cluster;
        List<ExecutorInfo> nodes =
                cluster.stream().map(InstantGateway::executor).toList();
        checkers = IntStream.range(0, nodes.size())
                .mapToObj(index -> new NoOvercommit(
                        cluster.get(index).id(),
                        nodes.get(index).getCores(),
                        nodes.get(index).getMemoryMb(),
                        nodes.get(index).getResources()))
                .toList();
        free = nodes.stream().map(Space::of).toList();
        idleGpuParts = cluster.stream()
                .mapToLong(machine -> Devices.parts(machine.size().gpus()))
                .sum();
        busyCoreMs = new double[cluster.size()];
        waits = new long[jobs.size()];
        tasksLeft = jobs.stream().mapToInt(TraceJob::tasks).toArray();
    }

    /**
     * Replays the jobs. They must be in order of submission, starting at time 0, and each must fit the idle cluster.
     * {@code onEnded} is called each time that a job ends.
     */
    public static Result run(
            List<TraceJob> jobs, List<Machine> cluster, Strategy strategy, StepSettings steps, Runnable onEnded) {
        Replay replay = new Replay(jobs, cluster);
        replay.run(
                switch (strategy) {
                    case EVENKEEL -> new EvenkeelDispatcher(replay, steps);
                    case SHARED_QUEUE, LONGEST_FIRST, FIRST_FIT, LEAST_ALLOCATED -> new SharedQueue(replay, strategy);
                    default -> new LocalQueues(replay, strategy, steps.seed());
                },
                onEnded);
        return replay.result();
    }

    /** Returns a lower bound on the makespan, which holds even if all jobs arrive at once. */
    private double bound() {
        double fastest = cluster.stream().mapToDouble(Machine::speed).max().orElseThrow();
        return Math.max(
                Size.DIMENSIONS.stream().mapToDouble(this::timeToFill).max().orElseThrow(),
                jobs.stream()
                        .mapToDouble(job -> job.cost() / (job.cores() * fastest))
                        .max()
                        .orElseThrow());
    }

    private double timeToFill(ToDoubleFunction<Size> dimension) {
        double work = jobs.stream()
                .mapToDouble(job -> dimension.applyAsDouble(job.size())
                        * job.cost()
                        / job.size().cores())
                .sum();
        return work == 0
                ? 0
                : work
                        / cluster.stream()
                                .mapToDouble(machine -> dimension.applyAsDouble(machine.size()) * machine.speed())
                                .sum();
    }

    long now() {
        return now;
    }

    /** What each task of the job needs, in the form that a {@link Space} takes. */
    Job shape(int job) {
        return shapes.computeIfAbsent(jobs.get(job).size(), size -> size.job().build());
    }

    Space free(int machine) {
        return free.get(machine);
    }

    /** Returns the machine's resources that no running task holds. */
    Size unused(int machine) {
        Space space = free(machine);
        return new Size(
                (int) space.cores(), (int) space.memoryMb(), space.devices().idle(Devices.GPU));
    }

    /** How many of the job's tasks could start on the machine now. */
    int room(int job, int machine) {
        Size task = jobs.get(job).size();
        if (task.cores() > free(machine).cores() || !free(machine).fits(shape(job))) {
            return 0;
        }
        return jobs.get(job).tasks() == 1 ? 1 : unused(machine).copiesOf(task);
    }

    /** Starts a task on the devices that a node would choose. */
    void start(int job, int task, int machine) {
        start(job, task, machine, free(machine).devices().choose(shape(job).getResources()));
    }

    void start(int index, int task, int machine, Map<String, List<Integer>> devices) {
        TraceJob job = jobs.get(index);
        long duration = job.durationMs(cluster.get(machine));
        checkers.get(machine).started(job.size().cores(), job.size().memoryMb());
        checkers.get(machine).took(shape(index).getResources(), devices);
        free(machine).take(shape(index), devices);
        waitingForGpus -= job.size().gpus() > 0 ? 1 : 0;
        idleGpuParts -= Devices.parts(job.size().gpus());
        busyCoreMs[machine] += (double) duration * job.size().cores();
        movedWork += job.home(cluster).equals(cluster.get(machine)) ? 0 : (double) job.cost() / job.tasks();
        waits[index] = now - job.submitMs();
        ends.add(new End(now + duration, index, task, machine, devices));
    }

    private void release(End end) {
        Job shape = shape(end.job());
        checkers.get(end.machine()).ended(shape.getCores(), shape.getMemoryMb());
        checkers.get(end.machine()).released(shape.getResources(), end.devices());
        free(end.machine()).release(shape, end.devices());
        idleGpuParts += Devices.parts(jobs.get(end.job()).size().gpus());
    }

    private void run(Dispatcher dispatcher, Runnable onEnded) {
        int arrived = 0;
        long wakeAt = 0;
        for (int ended = 0; ended < jobs.size(); ) {
            long before = now;
            now = Math.min(
                    wakeAt,
                    Math.min(
                            arrived < jobs.size() ? jobs.get(arrived).submitMs() : Long.MAX_VALUE,
                            ends.isEmpty() ? Long.MAX_VALUE : ends.element().at()));
            if (now == Long.MAX_VALUE) {
                throw new Violation("Progress", (jobs.size() - ended) + " jobs were never started");
            }
            idleGpuMs += waitingForGpus == 0 ? 0 : (double) (now - before) * idleGpuParts / Devices.PARTS;
            while (!ends.isEmpty() && ends.element().at() <= now) {
                End end = ends.remove();
                release(end);
                dispatcher.onEnd(end.job(), end.task(), end.machine());
                if (--tasksLeft[end.job()] == 0) {
                    ended++;
                    onEnded.run();
                }
            }
            while (arrived < jobs.size() && jobs.get(arrived).submitMs() <= now) {
                waitingForGpus +=
                        jobs.get(arrived).size().gpus() > 0 ? jobs.get(arrived).tasks() : 0;
                dispatcher.onArrival(arrived++);
            }
            wakeAt = dispatcher.settle();
        }
    }

    private Result result() {
        Arrays.sort(waits);
        DoubleSummaryStatistics utilisation = IntStream.range(0, cluster.size())
                .mapToDouble(
                        machine -> busyCoreMs[machine] / cluster.get(machine).cores() / now)
                .summaryStatistics();
        return new Result(
                (double) now,
                now / bound(),
                Arrays.stream(waits).asDoubleStream().average().orElseThrow(),
                (double) waits[(int) Math.ceil(0.99 * waits.length) - 1],
                utilisation.getMax() - utilisation.getMin(),
                movedWork
                        / jobs.stream().mapToDouble(job -> (double) job.cost()).sum(),
                idleGpuMs);
    }
}
