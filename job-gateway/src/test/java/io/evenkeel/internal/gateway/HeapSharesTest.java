package io.evenkeel.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.schemas.Job;
import java.util.Collections;
import java.util.UUID;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeapSharesTest {
    /** The serial collector reports 989 MiB of a heap of 1 GiB. */
    @ParameterizedTest
    @ValueSource(longs = {989, 1024})
    void aMillionSmallJobsFitAGibibyte(long mebibytes) {
        Job small = Job.newBuilder()
                .setId(UUID.randomUUID().toString())
                .setType("sleep")
                .setPayload("x".repeat(80))
                .build();
        LedgerLimits limits =
                LedgerLimits.DEFAULT.withMemory(HeapShares.of(mebibytes << 20).jobs());

        assertThat(limits.exceededBy(1_000_000, new BacklogSize().memoryWith(Collections.nCopies(1_000_000, small)), 1))
                .isEmpty();
        assertThat(limits.exceededBy(1_000_000, 1_200_000 * JobMemory.of(small), 1))
                .isPresent();
    }
}
