package io.evenkeel.internal.simulator.replay;

import static java.util.Comparator.comparing;

import io.evenkeel.internal.jobs.Devices;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.IntStream;

/**
 * The policies that keep one queue, with the oldest or the longest job first, and start the first job in it that fits
 * anywhere. They never reserve resources for a large job, which is best for the mean wait and worst for large jobs.
 */
final class SharedQueue implements Dispatcher {
    /**
     * What a job needs. If one job does not fit, no job with the same demand does, so only the first of them is tried.
     */
    private record Demand(Size size, int tasks) {}

    private final Replay replay;
    private final Strategy strategy;
    private final Comparator<Integer> order;
    private final Map<Demand, Queue<Integer>> waiting = new HashMap<>();

    SharedQueue(Replay replay, Strategy strategy) {
        this.replay = replay;
        this.strategy = strategy;
        order = strategy == Strategy.LONGEST_FIRST
                ? Comparator.comparingDouble(this::estimatedTime).reversed().thenComparing(Comparator.naturalOrder())
                : Comparator.naturalOrder();
    }

    @Override
    public void onArrival(int job) {
        waiting.computeIfAbsent(demandOf(job), unused -> new PriorityQueue<>(order))
                .add(job);
    }

    @Override
    public void onEnd(int job, int task, int machine) {}

    @Override
    public long settle() {
        Queue<Queue<Integer>> inOrder = new PriorityQueue<>(comparing(Queue::element, order));
        inOrder.addAll(waiting.values());
        while (!inOrder.isEmpty()) {
            Queue<Integer> alike = inOrder.remove();
            int job = alike.element();
            if (startIfItFits(job)) {
                alike.remove();
                if (alike.isEmpty()) {
                    waiting.remove(demandOf(job));
                } else {
                    inOrder.add(alike);
                }
            }
        }
        return Long.MAX_VALUE;
    }

    private boolean startIfItFits(int job) {
        int tasks = replay.jobs.get(job).tasks();
        if (tasks > 1
                && machines().mapToLong(machine -> replay.room(job, machine)).sum() < tasks) {
            return false;
        }
        for (int task = 0; task < tasks; task++) {
            Optional<Integer> machine =
                    machines().filter(any -> replay.room(job, any) > 0).boxed().min(preference(job));
            if (machine.isEmpty()) {
                return false;
            }
            replay.start(job, task, machine.get());
        }
        return true;
    }

    private IntStream machines() {
        return IntStream.range(0, replay.cluster.size());
    }

    private Demand demandOf(int job) {
        return new Demand(replay.jobs.get(job).size(), replay.jobs.get(job).tasks());
    }

    private double estimatedTime(int job) {
        return (double) replay.jobs.get(job).estimate() / replay.jobs.get(job).cores();
    }

    private Comparator<Integer> preference(int job) {
        return switch (strategy) {
            case FIRST_FIT -> Comparator.naturalOrder();
            case LEAST_ALLOCATED ->
                Comparator.comparingDouble(
                        machine -> -freeShare(replay.jobs.get(job).size(), machine));
            // The fastest machine, and among those the tightest fit, which leaves room for wide jobs.
            default ->
                Comparator.<Integer>comparingDouble(
                                machine -> -replay.cluster.get(machine).speed())
                        .thenComparingInt(machine -> replay.free(machine)
                                .devices()
                                .slack(replay.shape(job).getResources()))
                        .thenComparingDouble(
                                machine -> replay.free(machine).devices().idle(Devices.GPU))
                        .thenComparingLong(machine -> replay.free(machine).cores());
        };
    }

    private double freeShare(Size job, int machine) {
        Size free = replay.unused(machine);
        Size whole = replay.cluster.get(machine).size();
        return Size.DIMENSIONS.stream()
                .filter(dimension -> dimension.applyAsDouble(job) > 0)
                .mapToDouble(dimension -> dimension.applyAsDouble(free) / dimension.applyAsDouble(whole))
                .sum();
    }
}
