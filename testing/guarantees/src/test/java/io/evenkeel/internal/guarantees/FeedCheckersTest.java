package io.evenkeel.internal.guarantees;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Each checker of direct feeds refuses what it is there to refuse. */
class FeedCheckersTest {
    private static final BitSet FIRST = BitSet.valueOf(new long[] {1});

    @Test
    void aSlotHasOneHolderAtATime() {
        OneHolder check = new OneHolder();
        assertThatThrownBy(() -> check.leased(0, Map.of("a", FIRST, "b", FIRST)))
                .hasMessageContaining("shares a slot");
        check.leased(0, Map.of("a", FIRST));
        check.started("a", 0, 0);
        assertThatThrownBy(() -> check.started("b", 0, 0)).hasMessageContaining("does not hold");
        check.leased(0, Map.of("b", FIRST));
        assertThatThrownBy(() -> check.started("b", 0, 0)).hasMessageContaining("both run");
        check.fenced("a");
        check.started("b", 0, 0);
    }

    @Test
    void aRecordHasOneOutcomeInItsKeysOrder() {
        OneOutcome check = new OneOutcome();
        List.of("1", "2", "3").forEach(record -> check.arrived(record, Optional.of("key")));
        check.written("1", true);
        assertThatThrownBy(() -> check.written("1", true)).hasMessageContaining("has two");
        assertThatThrownBy(() -> check.written("3", true)).hasMessageContaining("ahead of 2");
        assertThatThrownBy(check::checkAllWritten).hasMessageContaining("have none");
    }

    @Test
    void startsKeepToTheirRateAndBurst() {
        StartRate check = new StartRate("it", 10, 2);
        List.of(0, 0, 100, 200).forEach(check::started);
        assertThatThrownBy(() -> check.started(250)).hasMessageContaining("ahead of its rate");
    }
}
