package io.evenkeel.internal.simulator;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.RunIf;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/** Draws the jobs of a {@link FaultSimulation}, submits them, and tells the checkers how each must end. */
final class RandomJobs {
    static final int MAX_CORES = 8;
    /** The devices of the first node, in a pool that uses devices. */
    static final Map<String, Integer> UNITS = Map.of(Devices.GPU, 4, "licence", 2);

    static final List<String> QUEUES = List.of("a", "b");

    private final Random random;
    private final VirtualPool pool;
    private final boolean shares;
    private final List<Job> jobs = new ArrayList<>();
    /** Jobs whose submission is delayed, so that jobs which depend on them reach the pool first. */
    private final List<Job> heldBack = new ArrayList<>();

    /**
     * Creates the generator. Jobs use devices, gangs and preemption only if {@code shares} is set, so that the other
     * runs check what holds without those features.
     */
    RandomJobs(Random random, VirtualPool pool, boolean shares) {
        this.shares = shares;
        this.random = random;
        this.pool = pool;
    }

    int count() {
        return jobs.size();
    }

    /** Picks a random job. Returns empty if there is none, or if the chosen job has not been submitted yet. */
    Optional<Job> any() {
        return jobs.isEmpty() ? Optional.empty() : Optional.of(pick(jobs)).filter(job -> !heldBack.contains(job));
    }

    void submit(int count) {
        for (int left = count; left > 0; left--) {
            if (random.nextInt(5) == 0) {
                feed();
                continue;
            }
            Job job = draw();
            // Delaying a job with an order key could put it behind its own child, and each would wait for the other.
            if (random.nextInt(20) == 0 && job.getOrderKey().isEmpty()) {
                heldBack.add(job);
            } else {
                pool.submit(job);
            }
        }
    }

    void submitHeldBack() {
        heldBack.forEach(pool::submit);
        heldBack.clear();
    }

    /**
     * Submits short jobs with one order key, which the gateway assigns to a node together. A few fail their first
     * attempt.
     */
    void submitRun() {
        String key = "key" + random.nextInt(3);
        for (int left = random.nextInt(5, 25); left > 0; left--) {
            Job.Builder job = next().setKind("brief")
                    .setArgs(List.of(String.valueOf(random.nextInt(40))))
                    .setOrderKey(key);
            pool.submit(expect(job.setPayload(random.nextInt(10) == 0 ? "1" : "0"), "succeeded"));
        }
    }

    /** Submits a job whose assignments are too large for a new gateway to put into one transaction. */
    void submitBulky() {
        pool.submit(expect(
                next().setKind("bulky").setTasks(40).setArgs(List.of("1", "x".repeat(30_000))), "succeeded"));
    }

    private void feed() {
        int failures = pick(List.of(0, 0, 0, 0, 0, 0, 1, 2, Integer.MAX_VALUE));
        String id = pool.feed(Optional.of("key" + random.nextInt(4)).filter(key -> random.nextInt(4) > 0), failures);
        // A record has few attempts, so a broken node can use them all up. Any record may therefore fail.
        pool.auditor().progress().expect(id, "failed");
        if (failures < Integer.MAX_VALUE) {
            pool.auditor().progress().expect(id, "succeeded");
        }
    }

    private Job draw() {
        long cost = pick(List.of(2L, 10L, 300L, 300L, 300L, 1000L, 1000L, 1000L, 3000L, 12_000L));
        Job.Builder job = next().setCost(pick(List.of(cost, cost, 0L, 0L, 100 * cost, 1 + cost / 100, 60_000L)))
                .setKind(pick(List.of("k" + cost, "mixed")))
                .setBatch(random.nextBoolean() ? "b" + jobs.size() / 10 : null)
                .setArgs(List.of(String.valueOf(random.nextLong(2 * cost))))
                .setTasks(pick(List.of(1, 1, 1, 4)))
                .setCores(pick(List.of(1, 1, 1, 2, MAX_CORES)))
                .setMemoryMb(pick(List.of(0, 0, 600)))
                .setRequires(random.nextInt(5) == 0 ? Map.of("even", "true") : Map.of())
                .setQueue(pick(QUEUES))
                .setPriority(random.nextInt(2))
                .setOrigin(random.nextBoolean() ? "n" + random.nextInt(6) : null)
                .setOrderKey(random.nextInt(8) == 0 ? "key" + random.nextInt(3) : null)
                .setDelay(random.nextInt(10) == 0 ? random.nextLong(20_000) : 0);
        if (shares) {
            share(job);
        }
        if (!jobs.isEmpty() && random.nextInt(3) == 0) {
            List<Job> recent = jobs.subList(Math.max(0, jobs.size() - 12), jobs.size());
            job.setAfter(Stream.generate(() -> pick(recent).getId())
                            .limit(random.nextInt(1, 4))
                            .toList())
                    .setRunIf(pick(List.of(RunIf.SUCCEEDED, RunIf.SUCCEEDED, RunIf.FAILED, RunIf.ENDED)));
        }
        return random.nextInt(10) == 0
                ? expect(job.setPayload(String.valueOf(Integer.MAX_VALUE)).setMaxAttempts(2), "failed")
                : expect(job.setPayload(String.valueOf(pick(List.of(0, 0, 0, 1, 2)))), "succeeded");
    }

    /**
     * Randomly makes the job preemptible, a gang, or a user of devices. The first node can always run a whole gang, or
     * any one task, of the result.
     */
    private void share(Job.Builder job) {
        job.setPreemptible(random.nextBoolean());
        if (job.getTasks() > 1 && random.nextBoolean()) {
            job.setGang(true).setCores(Math.min(2, job.getCores())).setMemoryMb(job.getMemoryMb() / 3);
        }
        if (random.nextInt(4) == 0) {
            job.setResources(pick(List.of(
                    Map.of(Devices.GPU, 0.3),
                    Map.of(Devices.GPU, 0.5),
                    Map.of(Devices.GPU, job.getGang() ? 1.0 : 3.0),
                    Map.of(Devices.GPU, 1.0, "licence", 0.5),
                    Map.of("licence", 0.4))));
        }
    }

    private Job.Builder next() {
        return Job.newBuilder().setId("j" + jobs.size()).setType("sleep").setMaxAttempts(JobRules.MAX_ATTEMPTS);
    }

    private Job expect(Job.Builder description, String state) {
        Job job = description.build();
        jobs.add(job);
        pool.auditor().progress().expect(job.getId(), state);
        return job;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
