package io.evenkeel.internal.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FeedTargetTest {
    @ParameterizedTest
    @ValueSource(strings = {"2030-01-31T22:00:00Z", "2030-01-31 22:00 UTC", "2030-01-31T23:00:00+0100"})
    void aTimeIsReadAsItIsEverywhereElse(String text) {
        assertThat(FeedTarget.parse(text))
                .isEqualTo(Instant.parse("2030-01-31T22:00:00Z").toEpochMilli());
    }

    @ParameterizedTest
    @ValueSource(strings = {"2030-01-31T22:00:00", "yesterday", ""})
    void anythingElseIsRefused(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> FeedTarget.parse(text))
                .withMessageContaining("with its zone");
    }
}
