package io.evenkeel.internal.guarantees;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class CountedOnceTest {
    @Test
    void usageThatIsLeftOutOrCountedTwiceIsFound() {
        CountedOnce checker = new CountedOnce();
        checker.ended("q", new CountedOnce.Amount(2, 500), 2);
        checker.booked("q", 0, new CountedOnce.Amount(1, 500));
        assertThatThrownBy(checker::check).isInstanceOf(Violation.class);
        checker.booked("q", 0, new CountedOnce.Amount(2, 499));
        assertThatThrownBy(checker::check).isInstanceOf(Violation.class);
        checker.booked("q", 0, new CountedOnce.Amount(2, 500));
        checker.check();
        checker.booked("q", 1, new CountedOnce.Amount(1, 0));
        assertThatThrownBy(checker::check).hasMessageContaining("in at most 2 tasks");
    }
}
