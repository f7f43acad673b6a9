package io.evenkeel.internal.simulator;

import io.evenkeel.internal.guarantees.OneRun;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.ScheduleRequest;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * Gives a pool two schedules, and sends random requests about them. The steady schedule gets only requests to run it by
 * hand. The other is also paused, resumed, changed and deleted. Every request is sent twice, as by a client that
 * retries.
 */
final class ScheduleOperator {
    private static final String STEADY = "steady";

    /** Longer than the last fault and an election after it. */
    private static final long PATIENCE_MS = 120_000;

    private final VirtualPool pool;
    private final Random random;
    private final ScheduleAudit audit;
    private final OneRun steady;
    private ScheduleSpec changing;
    private int requests;

    ScheduleOperator(VirtualPool pool, Random random) {
        this.pool = pool;
        this.random = random;
        audit = new ScheduleAudit(pool);
        pool.auditor().observeLedger(audit::onLedger);
        ScheduleSpec spec = draw(STEADY, anyOverlap());
        steady = audit.watch(STEADY, spec.getEveryMs().orElseThrow(), spec.getOverlap(), true);
        set(spec);
        changing = another();
    }

    void sendRandomRequest() {
        String name = changing.getName();
        switch (random.nextInt(6)) {
            case 0 -> send(RequestKind.PAUSE_SCHEDULE, name, null);
            case 1 -> send(RequestKind.RESUME_SCHEDULE, name, null);
            case 2 -> set(draw(name, changing.getOverlap()));
            case 3 -> {
                send(RequestKind.DELETE_SCHEDULE, name, null);
                changing = another();
            }
            default ->
                send(
                        RequestKind.RUN_SCHEDULE,
                        random.nextBoolean() ? STEADY : name,
                        new ScheduleRequest(null, "k" + requests));
        }
    }

    /** Once the faults have stopped, demands that the steady schedule keeps up with the clock, and deletes both. */
    void finish() {
        if (!pool.runUntil(
                () -> pool.elected()
                        .filter(gateway -> steady.hasReached(gateway.clock()))
                        .isPresent(),
                PATIENCE_MS)) {
            throw new Violation("One run", "schedule " + STEADY + " has times that were never dealt with");
        }
        send(RequestKind.DELETE_SCHEDULE, STEADY, null);
        send(RequestKind.DELETE_SCHEDULE, changing.getName(), null);
    }

    private ScheduleSpec another() {
        ScheduleSpec spec = draw("changing" + requests, anyOverlap());
        audit.watch(spec.getName(), 1000, spec.getOverlap(), false);
        set(spec);
        return spec;
    }

    /** Returns a random schedule with two jobs: one that may fail, and one that comes after it. */
    private ScheduleSpec draw(String name, Overlap overlap) {
        boolean fails = random.nextInt(4) == 0;
        Job.Builder job = Job.newBuilder().setType("sleep").setKind("scheduled").setMaxAttempts(JobRules.MAX_ATTEMPTS);
        Job first = Job.newBuilder(job)
                .setId("first")
                .setArgs(List.of(String.valueOf(random.nextInt(3000))))
                .setPayload(String.valueOf(fails ? Integer.MAX_VALUE : 0))
                .setMaxAttempts(fails ? 1 : JobRules.MAX_ATTEMPTS)
                .build();
        Job second = job.setId("second")
                .setArgs(List.of("10"))
                .setAfter(List.of("first"))
                .build();
        return new ScheduleSpec(name, null, "UTC", 1000 * random.nextLong(3, 10), overlap, List.of(second, first));
    }

    private Overlap anyOverlap() {
        return List.of(Overlap.SKIP, Overlap.WAIT, Overlap.ALLOW).get(random.nextInt(3));
    }

    private void set(ScheduleSpec spec) {
        send(RequestKind.SET_SCHEDULE, spec.getName(), new ScheduleRequest(spec, ""));
    }

    private void send(RequestKind kind, String name, @Nullable ScheduleRequest details) {
        requests++;
        for (int copy = 0; copy < 2; copy++) {
            pool.kafka().append(Topic.REQUESTS, "", new Request(kind, name, null, 0L, null, details, null));
        }
    }
}
