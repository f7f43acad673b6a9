package io.evenkeel.internal.simulator.replay;

import static java.util.Comparator.comparing;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Space;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.IntStream;

/**
 * The policies that keep one queue, and start its first job that fits anywhere: the oldest, or the longest. Nothing is
 * ever kept idle for a wide job, which is best for the mean wait and worst for the wide.
 */
final class SharedQueue implements Dispatcher {
    private final Replay replay;
    private final Strategy strategy;
    private final Comparator<Integer> order;
    private final Map<Size, Queue<Integer>> waiting = new HashMap<>();

    SharedQueue(Replay replay, Strategy strategy) {
        this.replay = replay;
        this.strategy = strategy;
        order = strategy == Strategy.LONGEST_FIRST
                ? Comparator.comparingDouble(this::estimatedTime).reversed().thenComparing(Comparator.naturalOrder())
                : Comparator.naturalOrder();
    }

    @Override
    public void onArrival(int job) {
        waiting.computeIfAbsent(replay.jobs.get(job).size(), unused -> new PriorityQueue<>(order))
                .add(job);
    }

    @Override
    public void onEnd(int job, int machine) {}

    @Override
    public long settle() {
        Queue<Queue<Integer>> inOrder = new PriorityQueue<>(comparing(Queue::element, order));
        inOrder.addAll(waiting.values());
        while (!inOrder.isEmpty()) {
            Queue<Integer> alike = inOrder.remove();
            int job = alike.element();
            Optional<Integer> machine = IntStream.range(0, replay.cluster.size())
                    .filter(any -> replay.fits(job, any))
                    .boxed()
                    .min(preference(job));
            if (machine.isPresent()) {
                replay.start(alike.remove(), machine.get());
                if (alike.isEmpty()) {
                    waiting.remove(replay.jobs.get(job).size());
                } else {
                    inOrder.add(alike);
                }
            }
        }
        return Long.MAX_VALUE;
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
        Space space = replay.free(machine);
        Size free = new Size(
                (int) space.cores(), (int) space.memoryMb(), space.devices().idle(Devices.GPU));
        Size whole = replay.cluster.get(machine).size();
        return Size.DIMENSIONS.stream()
                .filter(dimension -> dimension.applyAsDouble(job) > 0)
                .mapToDouble(dimension -> dimension.applyAsDouble(free) / dimension.applyAsDouble(whole))
                .sum();
    }
}
