package io.evenkeel.internal.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DevicesTest {
    private final Devices devices = new Devices(Map.of("gpu", 3, "seat", 1));

    @Test
    void fractionsFillOneUnitBeforeAnotherIsOpened() {
        assertThat(Stream.of(0.5, 1.0, 0.25, 0.5, 0.25).map(this::take))
                .containsExactly(List.of(0), List.of(1), List.of(0), List.of(2), List.of(0));
        assertThat(devices.idle("gpu")).isEqualTo(0.5);
    }

    @Test
    void whatIsLeftOfSeveralUnitsDoesNotAddUp() {
        Stream.of(0.6, 0.6, 0.6).forEach(this::take);
        assertThat(devices.fit(gpu(1))).isFalse();
        assertThat(devices.fit(gpu(0.5))).isFalse();
        assertThat(devices.timesFitting(gpu(0.2))).isEqualTo(6);
    }

    @Test
    void theScarcestResourceDecides() {
        assertThat(devices.timesFitting(Map.of("gpu", 1.0, "seat", 0.5))).isEqualTo(2);
        assertThat(devices.timesFitting(gpu(2))).isEqualTo(1);
        assertThat(devices.fit(Map.of("fpga", 0.001))).isFalse();
        assertThat(devices.fit(Map.of())).isTrue();
    }

    @Test
    void aReleasedUnitIsWholeAgainAndACopyIsApart() {
        List<List<Integer>> tenths = Stream.generate(() -> take(0.1)).limit(10).toList();
        Devices before = devices.copy();
        tenths.forEach(units -> devices.release(gpu(0.1), Map.of("gpu", units)));
        assertThat(devices.fit(gpu(3))).isTrue();
        assertThat(before.idle("gpu")).isEqualTo(2);
    }

    @Test
    void anOpenedUnitIsATighterFitThanAWholeOne() {
        Devices untouched = devices.copy();
        take(0.5);
        assertThat(devices.slack(gpu(0.5))).isLessThan(untouched.slack(gpu(0.5)));
    }

    private List<Integer> take(double amount) {
        Map<String, List<Integer>> chosen = devices.choose(gpu(amount));
        devices.take(gpu(amount), chosen);
        return chosen.get("gpu");
    }

    private static Map<String, Double> gpu(double amount) {
        return Map.of("gpu", amount);
    }
}
