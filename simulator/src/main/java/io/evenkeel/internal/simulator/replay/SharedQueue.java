package io.evenkeel.internal.simulator.replay;

import static java.util.Comparator.comparing;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * See {@link Strategy#SHARED_QUEUE}. No core is ever kept idle for a wide job, which is best for the mean wait and
 * worst for the wide.
 */
final class SharedQueue implements Dispatcher {
    private final Replay replay;
    private final NavigableMap<Integer, Queue<Integer>> waitingByCores = new TreeMap<>();

    SharedQueue(Replay replay) {
        this.replay = replay;
    }

    @Override
    public void onArrival(int job) {
        waitingByCores
                .computeIfAbsent(replay.jobs.get(job).cores(), unused -> new ArrayDeque<>())
                .add(job);
    }

    @Override
    public void onEnd(int job, int machine) {}

    @Override
    public long settle() {
        while (true) {
            int widest = IntStream.range(0, replay.cluster.size())
                    .map(replay::freeCores)
                    .max()
                    .orElseThrow();
            Optional<Queue<Integer>> oldest = waitingByCores.headMap(widest, true).values().stream()
                    .filter(queue -> !queue.isEmpty())
                    .min(comparing(Queue::element));
            if (oldest.isEmpty()) {
                return Long.MAX_VALUE;
            }
            int job = oldest.get().remove();
            int cores = replay.jobs.get(job).cores();
            // The fastest machine, and among those the tightest fit, which leaves room for wide jobs.
            replay.start(
                    job,
                    IntStream.range(0, replay.cluster.size())
                            .filter(machine -> replay.freeCores(machine) >= cores)
                            .boxed()
                            .min(Comparator.<Integer>comparingDouble(machine ->
                                            -replay.cluster.get(machine).speed())
                                    .thenComparingInt(replay::freeCores))
                            .orElseThrow());
        }
    }
}
