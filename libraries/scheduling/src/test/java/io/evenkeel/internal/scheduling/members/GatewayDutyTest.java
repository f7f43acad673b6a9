package io.evenkeel.internal.scheduling.members;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GatewayDutyTest {
    private final Map<String, GatewayDuty> processes = new TreeMap<>();

    /** In the order in which they joined the election. The first is the active one. */
    private final List<String> gateways = new ArrayList<>();

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aHundredProcessesThatStartTogetherSettleOnThreeGatewaysAndReplaceThemWhenTheyAreLost(int seed) {
        Random random = new Random(seed);
        IntStream.range(0, 100).forEach(index -> processes.put("p" + index, new GatewayDuty(random)));
        look(1);
        String active = gateways.get(0);
        look(10);
        assertThat(gateways).hasSize(GatewayDuty.GATEWAYS).startsWith(active);

        processes.remove(gateways.remove(0));
        look(1);
        assertThat(gateways.size()).as("those that rush in").isLessThan(15);
        look(10);
        assertThat(gateways).hasSize(GatewayDuty.GATEWAYS);
    }

    /** All see the same election, which is the worst case. */
    private void look(int times) {
        for (int time = 0; time < times; time++) {
            List<GatewayDuty.Candidate> seen = gateways.stream()
                    .map(id -> new GatewayDuty.Candidate(id, id.equals(gateways.get(0))))
                    .toList();
            processes.forEach((id, duty) -> {
                if (!duty.isOnDuty(seen, Optional.of(id).filter(gateways::contains))) {
                    gateways.remove(id);
                } else if (!gateways.contains(id)) {
                    gateways.add(id);
                }
            });
        }
    }
}
