package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.schedules.ScheduleRules;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Overlap;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.RunReceipt;
import io.evenkeel.internal.schemas.ScheduleProgress;
import io.evenkeel.internal.schemas.ScheduleRequest;
import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Schedules in a whole pool under the virtual clock, whose wall clock starts at 1970. */
class SchedulesTest extends Scenario {
    private static final long DAY = 24 * HOUR;

    @Test
    void eachTimeSubmitsTheJobsAsARunParentsFirst() {
        nodes(2);
        set(every(10, Overlap.SKIP, job("b", 0, 10).setAfter(List.of("a")), job("a", 0, 10), job("", 0, 10)));
        pool.run(20 * SECOND);

        assertThat(accepted())
                .extracting(Job::getId)
                .startsWith("s-19700101T000010Z.a", "s-19700101T000010Z.b", "s-19700101T000010Z.job-3")
                .hasSize(6);
        assertThat(times()).containsExactly(10L, 20L);
        assertThat(lastOutcome()).isEqualTo(JobState.SUCCEEDED);
    }

    /** The oracle knows when each run ended, and from that which times must have had runs. */
    @ParameterizedTest
    @EnumSource(names = {"SKIP", "WAIT", "ALLOW"})
    void theRuleForOverlapDecidesWhichTimesRun(Overlap rule) {
        for (int seed = 0; seed < 8; seed++) {
            Random random = new Random(seed);
            configure(JobSettings.DEFAULT);
            nodes(16);
            int period = random.nextInt(3, 7);
            set(every(period, rule, job("a", 0, 1000L * random.nextInt(12) + 330)));
            for (int leg = 0; leg < 3; leg++) {
                pool.run(20 * SECOND);
                pool.restartGateway();
            }
            pool.run(500);

            List<Long> expected = new ArrayList<>();
            long freeAt = 0;
            for (long time = period; time * SECOND <= pool.now(); time += period) {
                long lastChance =
                        rule == Overlap.WAIT ? Math.min(pool.now() + 1, (time + period) * SECOND) : time * SECOND + 1;
                if (rule == Overlap.ALLOW || freeAt < lastChance) {
                    expected.add(time);
                    freeAt = endOf(ScheduleNames.ofRun("s", time * SECOND) + ".a");
                }
            }
            assertThat(times()).as("seed %d", seed).isEqualTo(expected);
            assertThat(progress().getSkipped()
                            + progress().getWaiting().stream().count())
                    .isEqualTo(pool.now() / SECOND / period - expected.size());
            assertThat(progress().getMissed()).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "Europe/Berlin, 30 2, 2027-03-28T00:00:00Z, 2027-03-28T01:00:00Z",
        "Europe/Berlin, 30 2, 2027-10-31T00:00:00Z, 2027-10-31T00:30:00Z",
        "Australia/Lord_Howe, 15 2, 2027-10-02T14:00:00Z, 2027-10-02T15:30:00Z",
        "Australia/Lord_Howe, 45 1, 2027-04-03T14:00:00Z, 2027-04-03T14:45:00Z",
        "America/Havana, 0 0, 2022-03-13T04:00:00Z, 2022-03-13T05:00:00Z",
        "America/Havana, 30 0, 2022-11-06T04:00:00Z, 2022-11-06T04:30:00Z"
    })
    void aNightOfDaylightSavingHasOneRunThroughAnyChangesOfGateway(
            String zone, String time, Instant from, Instant expected) {
        pool.sitOut(from.toEpochMilli());
        set(new ScheduleSpec(
                "s",
                time + " * * *",
                zone,
                null,
                Overlap.ALLOW,
                List.of(job("a", 0).build())));
        for (int step = 0; step < 48; step++) {
            pool.sitOut(5 * MINUTE - 100);
            pool.run(100);
        }

        assertThat(accepted())
                .singleElement()
                .satisfies(job -> assertThat(job.getScheduledAt()).contains(expected.toEpochMilli()));
        assertThat(progress().getMissed()).isZero();
    }

    @Test
    void afterAnOutageOnlyTheLatestTimeRunsAndTheOthersAreCounted() {
        set(every(1, Overlap.ALLOW, job("a", 0)));
        pool.sitOut(3650 * DAY);
        pool.run(100);

        assertThat(times()).containsExactly(3650 * DAY / SECOND);
        assertThat(progress().getMissed()).isEqualTo(3650 * DAY / SECOND - 1);
    }

    @Test
    void aClockThatStepsBackRepeatsNoTimeEvenIfItsRunIsForgotten() {
        limit(1000, 1);
        nodes(2);
        set(every(5, Overlap.ALLOW, job("a", 0, 10)));
        pool.run(17 * SECOND);
        assertThat(pool.state().jobs().totals().jobs()).isZero();

        pool.sitOut(-15 * SECOND);
        ask(RequestKind.PAUSE_SCHEDULE);
        ask(RequestKind.RESUME_SCHEDULE);
        set(every(5, Overlap.SKIP, job("a", 0, 20)));
        pool.run(22 * SECOND);

        assertThat(times()).containsExactly(5L, 10L, 15L, 20L, 25L);
        assertThat(progress().getMissed()).isZero();
    }

    @Test
    void theOutcomeOutlastsTheBatchAndFollowsItsRetry() {
        limit(1000, 5);
        nodes(2);
        set(every(3600, Overlap.SKIP, job("a", 0, 10).setPayload("1").setMaxAttempts(1), job("slow", 0, 2000)));
        runNow("k");
        pool.run(4 * SECOND);
        assertThat(lastOutcome()).isEqualTo(JobState.FAILED);

        Job failed = accepted().get(0);
        submit(Job.newBuilder(failed)
                .setId("again")
                .setRetryOf(failed.getId())
                .setPayload("0")
                .setArgs(List.of("500")));
        pool.run(100);
        assertThat(lastOutcome()).isEqualTo(JobState.RUNNING);
        assertThat(runNow("other").getRefusal().orElseThrow()).contains("may not overlap");

        pool.run(20 * SECOND);
        pool.restartGateway();
        assertThat(pool.state().jobs().totals().jobs()).isZero();
        assertThat(lastOutcome()).isEqualTo(JobState.SUCCEEDED);
    }

    @Test
    void aNeedlessCancellationIsNoFailureButAnotherIs() {
        nodes(2);
        set(every(
                3600,
                Overlap.SKIP,
                job("a", 0, 500),
                job("alarm", 0).setAfter(List.of("a")).setRunIf(RunIf.FAILED)));
        runNow("first");
        pool.run(2 * SECOND);
        assertThat(lastOutcome()).isEqualTo(JobState.SUCCEEDED);

        pool.request(RequestKind.CANCEL, runNow("second").getRun().orElseThrow() + ".a");
        pool.run(SECOND);
        assertThat(lastOutcome()).isEqualTo(JobState.CANCELLED);
    }

    @Test
    void aRepeatedRequestStartsOneRunEvenWhilePaused() {
        set(every(1, Overlap.ALLOW, job("a", 0)));
        ask(RequestKind.PAUSE_SCHEDULE);
        RunReceipt first = runNow("k");
        pool.sitOut(MINUTE);

        assertThat(runNow("k")).isEqualTo(first);
        assertThat(runNow("other").getRun()).contains("s-19700101T000100Z-manual-2");
        assertThat(accepted()).hasSize(2);
    }

    @Test
    void timesInAPauseOrBeforeAChangeAreNotMadeUp() {
        set(every(10, Overlap.ALLOW, job("a", 0)));
        ask(RequestKind.PAUSE_SCHEDULE);
        pool.run(25 * SECOND);
        ask(RequestKind.RESUME_SCHEDULE);
        pool.run(13 * SECOND);
        set(every(7, Overlap.ALLOW, job("a", 77)));
        pool.run(12 * SECOND);
        ask(RequestKind.DELETE_SCHEDULE);
        pool.run(20 * SECOND);

        assertThat(times()).containsExactly(30L, 42L, 49L);
        assertThat(accepted().get(1).getCost()).isEqualTo(77);
        assertThat(pool.ledgerKeys()).noneMatch(key -> key.startsWith("schedule"));
    }

    @Test
    void aNewGatewayStartsNothingBeforeItHasReadWhatWaitedForIt() {
        set(every(10, Overlap.SKIP, job("a", 0)));
        pool.sitOut(15 * SECOND);
        Coordinator coordinator = pool.coordinator();

        // Kafka has not said yet where the requests end.
        coordinator.tick(pool.now());
        coordinator.onRecord(new Request(RequestKind.PAUSE_SCHEDULE, "s", null, 0L, null, null, null), 0, pool.now());

        assertThat(progress().getStarted()).isZero();
        assertThat(progress().getSkipped()).isOne();
    }

    @Test
    void aRunWaitsWholeForRoomUntilTheNextTimeComes() {
        limit(2, 1000);
        submit(job("hog", 0));
        set(every(10, Overlap.WAIT, job("a", 0), job("b", 0)));
        pool.run(25 * SECOND);
        assertThat(times()).isEmpty();
        assertThat(progress().getMissed()).isOne();
        assertThat(progress().getMissReason()).contains("the backlog would exceed its limit of 2 tasks");

        pool.request(RequestKind.CANCEL, "hog");
        pool.run(2 * SECOND);
        assertThat(times()).containsExactly(20L);
    }

    @Test
    void aTimeWhoseNamesAreTakenIsMissedAndJoinsNoOtherBatch() {
        submit(job("x", 0).setBatch("s-19700101T000010Z"));
        submit(job("s-19700101T000020Z.a", 0));
        set(every(10, Overlap.ALLOW, job("a", 0)));
        pool.run(31 * SECOND);

        assertThat(times()).containsExactly(30L);
        assertThat(progress().getMissed()).isEqualTo(2);
        assertThat(progress().getMissReason().orElseThrow()).contains("already a job");
    }

    @Test
    void overlappingRunsHaveALimit() {
        set(every(1, Overlap.ALLOW, job("a", 0)));
        pool.run(105 * SECOND);

        assertThat(times()).hasSize(ScheduleRules.MAX_OPEN_RUNS);
        assertThat(progress().getMissed()).isEqualTo(4);
    }

    @Test
    void schedulesCountAgainstMemoryAndAreRefusedBeyondTheirShare() {
        configure(new JobSettings(
                new LedgerLimits(1000, Duration.ofDays(1), 1000).withMemory(16 * 100_000),
                Map.of(),
                Placement.LEAST_FILLED));
        ScheduleSpec large = every(3600, Overlap.SKIP, job("a", 0).setPayload("x".repeat(60_000)));
        set(large);
        set(ScheduleSpec.newBuilder(large).setName("second").build());
        set(ScheduleSpec.newBuilder(large).setOverlap(Overlap.WAIT).build());

        assertThat(pool.state().schedules().all())
                .extracting(each -> each.spec().getOverlap())
                .containsExactly(Overlap.WAIT);
        assertThat(pool.state().jobs().backlog().memory()).isBetween(60_000L, 100_000L);
        ask(RequestKind.DELETE_SCHEDULE);
        assertThat(pool.state().jobs().backlog().memory()).isZero();
    }

    @Test
    void theNumberAndTheRateOfSchedulesHaveLimits() {
        ScheduleSpec small = every(3600, Overlap.SKIP, job("a", 0));
        set(small);
        ScheduleSpec flood = every(
                1, Overlap.SKIP, Stream.generate(() -> job("", 0)).limit(1000).toArray(Job.Builder[]::new));
        assertThat(exceededWith(flood, "s")).isEmpty();
        assertThat(exceededWith(flood, "other")).contains("1000 scheduled jobs a second");

        IntStream.range(1, 1000)
                .forEach(
                        i -> set(ScheduleSpec.newBuilder(small).setName("s" + i).build()));
        assertThat(exceededWith(small, "s")).isEmpty();
        assertThat(exceededWith(small, "other")).contains("1000 schedules");
    }

    @Test
    void jobsThatMakeNoValidRunAreRefused() {
        Map.of(
                        "makes a cycle",
                                List.of(
                                        job("a", 0).setAfter(List.of("b")),
                                        job("b", 0).setAfter(List.of("a"))),
                        "not among the schedule's jobs", List.of(job("a", 0).setAfter(List.of("elsewhere"))),
                        "with the prefix", List.of(job("x".repeat(190), 0)),
                        "taken by an earlier job", List.of(job("a", 1), job("a", 2)),
                        "'retryOf' cannot be set", List.of(job("a", 0).setRetryOf("b")),
                        "bytes as JSON", Collections.nCopies(5, job("", 0).setPayload("x".repeat(120_000))),
                        "one run alone", List.of(job("a", 0).setTasks(11)))
                .forEach((cause, jobs) -> {
                    ScheduleSpec spec = every(1, Overlap.SKIP, jobs.toArray(Job.Builder[]::new));
                    assertThatThrownBy(() -> ScheduleRules.check(spec, new LedgerLimits(10, Duration.ofDays(1), 10)))
                            .hasMessageContaining(cause);
                });
        set(every(1, Overlap.UNKNOWN, job("a", 0)));
        assertThat(pool.state().schedules().all()).isEmpty();
    }

    private Optional<String> exceededWith(ScheduleSpec spec, String name) {
        return ScheduleRules.exceededWith(
                ScheduleSpec.newBuilder(spec).setName(name).build(),
                pool.state().schedules(),
                LedgerLimits.DEFAULT);
    }

    private void limit(int backlog, int retentionSeconds) {
        configure(new JobSettings(
                new LedgerLimits(backlog, Duration.ofSeconds(retentionSeconds), 1000),
                Map.of(),
                Placement.LEAST_FILLED));
    }

    private static ScheduleSpec every(long seconds, Overlap overlap, Job.Builder... jobs) {
        return new ScheduleSpec(
                "s",
                null,
                "UTC",
                seconds * SECOND,
                overlap,
                Stream.of(jobs).map(Job.Builder::build).toList());
    }

    private void set(ScheduleSpec spec) {
        send(RequestKind.SET_SCHEDULE, new ScheduleRequest(spec, ""));
    }

    private RunReceipt runNow(String key) {
        send(RequestKind.RUN_SCHEDULE, new ScheduleRequest(null, key));
        return pool.state().schedules().get("s").orElseThrow().receipt(key).orElseThrow();
    }

    private void ask(RequestKind kind) {
        send(kind, null);
    }

    private void send(RequestKind kind, ScheduleRequest details) {
        pool.write(Input.REQUESTS, new Request(kind, "s", null, 0L, null, details, null));
        pool.run(InMemoryPool.TICK_MS);
    }

    private ScheduleProgress progress() {
        return pool.state().schedules().get("s").orElseThrow().progress();
    }

    private JobState lastOutcome() {
        return pool.state()
                .schedules()
                .get("s")
                .orElseThrow()
                .lastRun()
                .orElseThrow()
                .getState();
    }

    private long endOf(String id) {
        return pool.results().stream()
                .filter(result -> result.getId().equals(id))
                .mapToLong(JobResult::getEndedAt)
                .findFirst()
                .orElse(Long.MAX_VALUE);
    }

    /** The jobs of runs, each time that one was written to the ledger. */
    private List<Job> accepted() {
        return pool.ledger().stream()
                .flatMap(written -> Optional.ofNullable(written.entry()).flatMap(LedgerEntry::getJob).stream())
                .map(JobEntry::getJob)
                .filter(job -> job.getScheduledAt().isPresent())
                .toList();
    }

    /** Of the runs, in seconds. Each has a job that is named a. */
    private List<Long> times() {
        return accepted().stream()
                .filter(job -> job.getId().endsWith(".a"))
                .map(job -> job.getScheduledAt().orElseThrow() / SECOND)
                .toList();
    }
}
