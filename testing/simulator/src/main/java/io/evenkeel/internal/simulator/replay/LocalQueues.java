package io.evenkeel.internal.simulator.replay;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.messaging.Topic;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The policies that pick a machine as a job arrives, among those that are large enough, and queue it there. A gang
 * fills one such machine after another, and starts when it is first in all their queues. Every queue is in the order of
 * arrival, so two gangs never wait for each other.
 */
final class LocalQueues implements Dispatcher {
    private final Replay replay;
    private final Strategy strategy;
    private final Random random;
    private final List<Queue<Integer>> waiting;
    /**
     * For each machine and dimension of {@link Size}, the sum over its waiting tasks of {@code amount × estimated run
     * time} at the reference speed.
     */
    private final double[][] waitingWork;

    /** For each machine, when each of its running tasks started. */
    private final List<Map<JobTask, Long>> running;

    /** For each job that waits, how many of its tasks each of its machines is to run. */
    private final Map<Integer, Map<Integer, Integer>> places = new HashMap<>();

    private final Map<Size, int[]> candidatesBySize = new HashMap<>();
    private int turn;

    LocalQueues(Replay replay, Strategy strategy, long seed) {
        this.replay = replay;
        this.strategy = strategy;
        random = new Random(seed);
        waiting = Stream.<Queue<Integer>>generate(ArrayDeque::new)
                .limit(replay.cluster.size())
                .toList();
        running = Stream.<Map<JobTask, Long>>generate(HashMap::new)
                .limit(replay.cluster.size())
                .toList();
        waitingWork = new double[replay.cluster.size()][Size.DIMENSIONS.size()];
    }

    @Override
    public void onArrival(int index) {
        TraceJob job = replay.jobs.get(index);
        int[] candidates = candidatesBySize.computeIfAbsent(
                job.size(),
                size -> IntStream.range(0, waiting.size())
                        .filter(machine -> replay.cluster.get(machine).size().holds(size))
                        .toArray());
        Map<Integer, Integer> tasksByMachine = new LinkedHashMap<>();
        for (int left = job.tasks(); left > 0; ) {
            int machine = choose(
                    job,
                    tasksByMachine.isEmpty()
                            ? candidates
                            : Arrays.stream(candidates)
                                    .filter(other -> !tasksByMachine.containsKey(other))
                                    .toArray());
            int tasks = Math.min(left, replay.cluster.get(machine).size().copiesOf(job.size()));
            tasksByMachine.put(machine, tasks);
            waiting.get(machine).add(index);
            add(waitingWork[machine], job.size(), tasks * msLeft(job, 0));
            left -= tasks;
        }
        places.put(index, tasksByMachine);
        startWhatFits(tasksByMachine.keySet());
    }

    @Override
    public void onEnd(int job, int task, int machine) {
        running.get(machine).remove(new JobTask(job, task));
        startWhatFits(List.of(machine));
    }

    private int choose(TraceJob job, int[] candidates) {
        return switch (strategy) {
            case HASH -> candidates[Topic.partitionOf(job.id(), candidates.length)];
            case ROUND_ROBIN -> candidates[turn++ % candidates.length];
            case TWO_CHOICES ->
                leastUtilised(
                        job.size(),
                        random.ints(0, candidates.length)
                                .distinct()
                                .limit(Math.min(2, candidates.length))
                                .map(drawn -> candidates[drawn]));
            default -> leastUtilised(job.size(), Arrays.stream(candidates));
        };
    }

    private void startWhatFits(Collection<Integer> machines) {
        Queue<Integer> changed = new ArrayDeque<>(machines);
        while (!changed.isEmpty()) {
            Integer first = waiting.get(changed.remove()).peek();
            if (first != null && canStart(first)) {
                changed.addAll(start(first));
            }
        }
    }

    private boolean canStart(int job) {
        return requireNonNull(places.get(job)).entrySet().stream()
                .allMatch(place -> waiting.get(place.getKey()).element() == job
                        && replay.room(job, place.getKey()) >= place.getValue());
    }

    /** Returns the machines from whose queues it took the job. */
    private Set<Integer> start(int index) {
        TraceJob job = replay.jobs.get(index);
        Map<Integer, Integer> tasksByMachine = requireNonNull(places.remove(index));
        int task = 0;
        for (Map.Entry<Integer, Integer> place : tasksByMachine.entrySet()) {
            int machine = place.getKey();
            waiting.get(machine).remove();
            add(waitingWork[machine], job.size(), -place.getValue() * msLeft(job, 0));
            for (int end = task + place.getValue(); task < end; task++) {
                running.get(machine).put(new JobTask(index, task), replay.now());
                replay.start(index, task, machine);
            }
        }
        return tasksByMachine.keySet();
    }

    private int leastUtilised(Size job, IntStream machines) {
        return machines.mapToObj(machine -> Map.entry(machine, utilisation(job, machine)))
                .min(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
    }

    /**
     * Returns the time that the machine needs for its waiting and running work: the largest {@code work / (size ×
     * speed)} among the dimensions that the job uses.
     */
    private double utilisation(Size job, int index) {
        Machine machine = replay.cluster.get(index);
        double[] work = waitingWork[index].clone();
        running.get(index)
                .forEach((other, since) -> add(
                        work,
                        replay.jobs.get(other.job()).size(),
                        msLeft(replay.jobs.get(other.job()), machine.speed() * (replay.now() - since))));
        return IntStream.range(0, work.length)
                .filter(dimension -> Size.DIMENSIONS.get(dimension).applyAsDouble(job) > 0)
                .mapToDouble(dimension -> work[dimension]
                        / (Size.DIMENSIONS.get(dimension).applyAsDouble(machine.size()) * machine.speed()))
                .max()
                .orElseThrow();
    }

    /**
     * Returns the job's estimated remaining run time at the reference speed. A job without an estimate always counts as
     * 1 ms.
     */
    private static double msLeft(TraceJob job, double doneMs) {
        return job.estimate() == 0 ? 1 : Math.max(0, (double) job.estimate() / job.cores() - doneMs);
    }

    private static void add(double[] work, Size size, double millis) {
        Arrays.setAll(
                work,
                dimension -> work[dimension] + Size.DIMENSIONS.get(dimension).applyAsDouble(size) * millis);
    }
}
