package io.evenkeel.internal.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SinceTest {
    private static final Instant NOW = Instant.parse("2030-01-31T12:00:00Z");

    @ParameterizedTest
    @CsvSource({
        "3d, 2030-01-28T12:00:00Z",
        "90 min, 2030-01-31T10:30:00Z",
        "2030-01-25, 2030-01-25T00:00:00Z",
        "2030-01-25 08:00:00+02:00, 2030-01-25T06:00:00Z"
    })
    void itReadsDurationsDaysAndInstants(String text, Instant start) {
        assertThat(Since.parse(text, NOW)).isEqualTo(start);
    }

    @ParameterizedTest
    @ValueSource(strings = {"7", "friday", "2030-02-30", "2030-01-25 08:00"})
    void itGuessesNeitherAUnitNorAZone(String text) {
        assertThatThrownBy(() -> Since.parse(text, NOW)).hasMessageStartingWith("'" + text + "' is not a duration");
    }
}
