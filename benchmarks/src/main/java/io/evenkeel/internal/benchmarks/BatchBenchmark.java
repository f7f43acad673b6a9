package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * One batch of sleeping jobs with log-normal run times, on four unlike workers, with more or less known of their costs.
 */
final class BatchBenchmark {

    private static final String REFERENCE = "share-group";

    /** What the jobs claim to cost. */
    private enum Claims {
        EXACT,
        NONE,
        TOO_HIGH,
        TOO_LOW,
        ALL_A_MINUTE,
        SHUFFLED;

        List<Long> of(List<Long> times) {
            List<Long> costs = new ArrayList<>(times);
            costs.replaceAll(time -> switch (this) {
                case EXACT, SHUFFLED -> time;
                case NONE -> 0L;
                case TOO_HIGH -> 100 * time;
                case TOO_LOW -> Math.max(1, time / 100);
                case ALL_A_MINUTE -> 60_000L;
            });
            if (this == SHUFFLED) {
                Collections.shuffle(costs, new Random(times.hashCode()));
            }
            return costs;
        }
    }

    private BatchBenchmark() {}

    /** Each argument names a row to run beside the share group's. Where none is named, all are run. */
    static Columns run(SharedBroker broker, List<String> arguments) {
        List<Batch> batches = batches(Figures.RUNS);
        Function<Lifetime, Peer> shareGroup = lifetime -> KafkaGroups.shareGroup(lifetime, broker.newPool(), 1, 1);
        Map<String, Supplier<List<Double>>> all = new LinkedHashMap<>();
        all.put(REFERENCE, () -> time(batches, shareGroup));
        all.put(
                "share-group-longest-first",
                () -> time(batches.stream().map(Batch::longestFirst).toList(), shareGroup));
        all.put(
                "consumer-group",
                () -> time(
                        batches, lifetime -> KafkaGroups.consumerGroup(lifetime, broker.newPool(), Peer.TOTAL_CORES)));
        for (Claims claims : Claims.values()) {
            all.put(
                    "evenkeel-" + States.name(claims).replace('_', '-'),
                    () -> time(batches, lifetime -> new EvenkeelPeer(lifetime, broker.newPool(), claims::of)));
        }
        for (String argument : arguments) {
            if (!all.containsKey(argument)) {
                throw new IllegalArgumentException(
                        Text.quote(argument) + " is none of " + String.join(", ", all.keySet()));
            }
        }
        Map<String, List<Double>> rows = new LinkedHashMap<>();
        rows.put("bound", batches.stream().map(Batch::bound).toList());
        all.forEach((row, timing) -> {
            if (arguments.isEmpty() || arguments.contains(row) || row.equals(REFERENCE)) {
                rows.put(row, timing.get());
            }
        });
        return table(rows, REFERENCE);
    }

    /** One for each seed, from 1. */
    static List<Batch> batches(int seeds) {
        return IntStream.rangeClosed(1, seeds)
                .mapToObj(seed -> Batch.skewed(seed, Batch.scaled(Batch.SKEWED_JOBS), Batch.SKEWED_MEAN_MS))
                .toList();
    }

    /** Starts a peer, warms it up, times each batch and stops it. */
    static List<Double> time(List<Batch> batches, Function<Lifetime, Peer> starter) {
        try (Lifetime lifetime = new Lifetime()) {
            Peer peer = starter.apply(lifetime);
            peer.warmUp();
            return batches.stream().map(peer::time).toList();
        }
    }

    /** Of each row's milliseconds by seed, beside those of one row. */
    static Columns table(Map<String, List<Double>> rows, String reference) {
        Columns table = new Columns("", "mean ms", "over the " + reference, "ms by seed");
        double referenceMean = mean(requireNonNull(rows.get(reference)));
        rows.forEach((row, millis) -> table.add(
                row,
                Math.round(mean(millis)),
                Columns.decimal(mean(millis) / referenceMean, 3),
                millis.stream().map(Math::round).toList()));
        return table;
    }

    private static double mean(List<Double> values) {
        return values.stream().mapToDouble(value -> value).average().orElseThrow();
    }
}
