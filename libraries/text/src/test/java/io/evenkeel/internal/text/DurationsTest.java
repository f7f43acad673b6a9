package io.evenkeel.internal.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationsTest {
    @ParameterizedTest
    @CsvSource({
        "500ms,500",
        "10s,10000",
        "2m,120000",
        "1h,3600000",
        "1.5 S,1500",
        "0,0",
        "0.0001s,1",
        "2 min,120000",
        "1h30m,5400000",
        "1 hour and 5 secs,3605000",
        "01:30:00,5400000",
        "1-00:00:00.5,86400500",
        "PT1M30S,90000",
        "'1,5s',1500",
        "1.500s,1500",
        "1 500 ms,1500"
    })
    void readsWhatPeopleType(String text, long millis) {
        assertThat(Durations.parse(text)).isEqualTo(Duration.ofMillis(millis));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"", "10", "-1s", "1w", "1:30", "1h30", "1s1s", "P1M", "1 month", "366d", "999999999999999h"})
    void refusesTheRest(String text) {
        assertThatThrownBy(() -> Durations.parse(text)).hasMessageStartingWith("'" + text + "' is ");
    }

    @Property(seed = "5", tries = 200)
    void readsWhatItWrites(@ForAll @LongRange(max = 31_536_000_000L) long millis) {
        assertThat(Durations.parse(Durations.format(Duration.ofMillis(millis)))).hasMillis(millis);
    }
}
