package io.evenkeel.internal.guarantees;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class OneRunTest {
    private final OneRun checker = new OneRun("s", 10, false);

    OneRunTest() {
        checker.accounted(new OneRun.Account(5, false, 0, 0));
        checker.started("a", 10, 11);
        checker.accounted(new OneRun.Account(10, false, 0, 0));
    }

    @Test
    void aTimeMayBeRunSkippedMissedOrWaiting() {
        checker.accounted(new OneRun.Account(50, true, 1, 2));

        assertThat(checker.hasReached(59)).isTrue();
        assertThat(checker.hasReached(60)).isFalse();
    }

    @Test
    void aRunThatIsRepeatedEarlyOrForNoTimeIsCaught() {
        checker.ended("a");

        assertThatThrownBy(() -> checker.started("b", 10, 12)).hasMessageContaining("a second run");
        assertThatThrownBy(() -> checker.started("b", 20, 19)).hasMessageContaining("not a time that had come");
        assertThatThrownBy(() -> checker.started("b", 21, 22)).hasMessageContaining("not a time that had come");
    }

    @Test
    void anOverlapIsCaught() {
        assertThatThrownBy(() -> checker.started("b", 20, 20)).hasMessageContaining("while [a] had not ended");
    }

    @Test
    void aTimeThatVanishesOrIsSkippedForNothingIsCaught() {
        checker.ended("a");
        checker.accounted(new OneRun.Account(10, false, 0, 0));

        assertThatThrownBy(() -> checker.accounted(new OneRun.Account(20, false, 0, 0)))
                .hasMessageContaining("2 times and 1 runs");
        assertThatThrownBy(() -> checker.accounted(new OneRun.Account(20, false, 1, 0)))
                .hasMessageContaining("overlapped no run");
    }
}
