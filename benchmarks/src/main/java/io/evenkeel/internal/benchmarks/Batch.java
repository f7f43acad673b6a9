package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Jobs that sleep, each on one core.
 *
 * @param kind all that a scheduler is told of their times
 * @param parents for a job's index, those of the earlier jobs that it comes after
 */
record Batch(String kind, List<Long> times, Map<Integer, List<Integer>> parents) {
    static final int MAX_JOBS = 300_000;
    static final int SKEWED_JOBS = 1200;
    static final int SKEWED_MEAN_MS = 250;

    /** Of the batches in a comparison. */
    static final double SCALE = Double.parseDouble(System.getProperty("scale", "1"));

    /** What each job carries besides its time. */
    static final String PAYLOAD = "x".repeat(80);

    private static final int STAGES = 6;

    static int scaled(int count) {
        return (int) Math.max(2, count * SCALE);
    }

    static Batch uniform(int jobs, long millis) {
        return new Batch("sleep" + millis, Collections.nCopies(jobs, millis), Map.of());
    }

    /** Log-normal times with a sigma of 1. Each seed is a kind of its own, of which nothing has been learned. */
    static Batch skewed(int seed, int jobs, double meanMillis) {
        Random random = new Random(seed);
        long median = Math.round(meanMillis / Math.exp(0.5));
        List<Long> times = Stream.generate(() -> Math.round(median * Math.exp(random.nextGaussian())))
                .limit(jobs)
                .toList();
        return new Batch("skewed" + seed, times, Map.of());
    }

    /** Stages of skewed jobs, each of which comes after two of the stage before. */
    static Batch workflow(int seed, int width, double meanMillis) {
        Random random = new Random(seed);
        Map<Integer, List<Integer>> parents = new HashMap<>();
        for (int job = width; job < STAGES * width; job++) {
            int stage = job - job % width;
            parents.put(
                    job,
                    random.ints(stage - width, stage)
                            .distinct()
                            .limit(2)
                            .boxed()
                            .toList());
        }
        return new Batch(
                "workflow" + seed, skewed(seed, STAGES * width, meanMillis).times(), parents);
    }

    /** A job's whole work. */
    static void sleep(long millis) {
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        while (System.nanoTime() < end) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
    }

    Batch ofKind(String other) {
        return new Batch(other, times, parents);
    }

    /** The same jobs, as a submitter who knows their times could sort them. They must have no parents. */
    Batch longestFirst() {
        return new Batch(kind, times.stream().sorted(Comparator.reverseOrder()).toList(), Map.of());
    }

    int size() {
        return times.size();
    }

    /** The job's time as a long, and then the payload. */
    byte[] bytes(int job) {
        return ByteBuffer.allocate(Long.BYTES + PAYLOAD.length())
                .putLong(times.get(job))
                .put(PAYLOAD.getBytes(UTF_8))
                .array();
    }

    List<Integer> parentsOf(int job) {
        return parents.getOrDefault(job, List.of());
    }

    /** The work spread evenly over the cores, or the longest path if that is longer, in milliseconds. */
    double bound() {
        long[] ends = new long[size()];
        for (int job = 0; job < size(); job++) {
            ends[job] = times.get(job)
                    + parentsOf(job).stream()
                            .mapToLong(parent -> ends[parent])
                            .max()
                            .orElse(0);
        }
        return Math.max((double) times.stream().mapToLong(time -> time).sum() / Peer.TOTAL_CORES, (double)
                Arrays.stream(ends).max().orElse(0));
    }

    /** Empty jobs, each after the last. */
    static Batch chain(int links) {
        return new Batch(
                "chain",
                Collections.nCopies(links, 0L),
                IntStream.range(1, links).boxed().collect(Collectors.toMap(link -> link, link -> List.of(link - 1))));
    }
}
