package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.usage.UsageBook;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.UsageEntry;
import io.evenkeel.placement.Placement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What each queue is booked with. */
class UsageTest extends Scenario {
    private static final long DAY = 24 * HOUR;

    @Test
    void everyAttemptCountsWithItsCoresAndResourcesThroughChangesOfGateway() {
        pool.startNode("n", executor("n", 8).setResources(Map.of("gpu", 2)).build());
        submit("a", 10, job("", 0, 1000).setQueue("research").setCores(2).setResources(Map.of("gpu", 0.5)));
        submit(job("flaky", 0, 2000).setTasks(3).setPayload("1"));
        while (pool.results().size() < 11) {
            pool.run(3 * SECOND);
            pool.restartGateway();
        }

        assertThat(booked())
                .containsExactly(
                        new UsageEntry(0, "default", 3L, 12_000L, Map.of()),
                        new UsageEntry(0, "research", 10L, 20_000L, Map.of("gpu", 5000.0)));
    }

    @Test
    void aCancelledAttemptCountsUntilItsCancellationAndALostOneUntilItsNodeFellSilent() {
        SleepingNode node = nodes(2).get(0);
        submit(job("cancelled", 0, HOUR).setQueue("a"));
        submit(job("lost", 0, HOUR).setQueue("b").setMaxAttempts(1));
        submit(job("never", 0, HOUR).setQueue("c").setDelay(HOUR));
        pool.run(20 * SECOND);
        pool.write(Input.REQUESTS, new Request(RequestKind.CANCEL, "cancelled", null, 0L, null, null, "ada"));
        pool.request(RequestKind.CANCEL, "never");
        node.kill();
        runUntilEnded(3, MINUTE);

        assertThat(result("cancelled").getReason()).contains("cancelled by 'ada'");
        assertThat(booked())
                .extracting(UsageEntry::getQueue, UsageEntry::getTasks)
                .containsExactly(tuple("a", 1L), tuple("b", 1L));
        assertThat(booked()).allSatisfy(entry -> assertThat(entry.getCoreMs()).isBetween(18_500L, 21_000L));
    }

    @Test
    void timeBeforeMidnightGoesToItsOwnDayAndADayIsKeptFor400() {
        pool.sitOut(DAY - 12 * SECOND);
        nodes(1);
        submit(job("late", 0, 30 * SECOND));
        runUntilEnded(1, MINUTE);

        assertThat(booked())
                .extracting(UsageEntry::getDay, UsageEntry::getTasks)
                .containsExactly(tuple(0, 0L), tuple(1, 1L));
        assertThat(booked().get(0).getCoreMs()).isBetween(9000L, 10_000L);
        assertThat(booked().get(0).getCoreMs() + booked().get(1).getCoreMs()).isEqualTo(30 * SECOND);

        pool.sitOut(399 * DAY);
        pool.run(2 * MINUTE);
        assertThat(booked()).extracting(UsageEntry::getDay).containsExactly(1);
        assertThat(pool.ledgerKeys())
                .filteredOn(key -> key.startsWith("usage/"))
                .hasSize(1);
    }

    @Test
    void beyondItsMemoryFurtherQueuesShareOneEntryAndNothingIsLost() {
        configure(new JobSettings(LedgerLimits.DEFAULT.withMemory(1 << 20), Map.of(), Placement.LEAST_FILLED));
        nodes(8);
        for (int queue = 0; queue < 200; queue++) {
            submit(job("j" + queue, 0, 20).setQueue("q" + queue));
            pool.run(60);
        }
        runUntilEnded(200, MINUTE);

        assertThat(pool.state().usage().memory()).isLessThan((1 << 20) / 32 + 1000);
        assertThat(booked()).anyMatch(entry -> entry.getQueue().equals(UsageBook.OTHER_QUEUES));
        assertThat(booked().stream().mapToLong(UsageEntry::getTasks).sum()).isEqualTo(200);
    }

    private List<UsageEntry> booked() {
        return pool.state().usage().from(0).toList();
    }
}
