package io.evenkeel.internal.executor.handlers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.executor.Attempt;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeDevicesTest {
    private record Holder(Job job, int task, int number, String node, double speed, List<Integer> units)
            implements Attempt {
        @Override
        public List<Integer> devices(String resource) {
            return units;
        }
    }

    @Test
    void nodesThatShareAMachineGiveOutDifferentGpus() {
        assertThat(maskFor(gpus(0, 2, "4, GPU-b,GPU-c,9"), 1, 0)).isEqualTo("4,GPU-b");
        assertThat(maskFor(gpus(2, 2, "4, GPU-b,GPU-c,9"), 1, 0)).isEqualTo("GPU-c,9");
        assertThat(maskFor(gpus(2, 2, null), 1)).isEqualTo("3");
        assertThat(maskFor(gpus(2, 2, null))).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "3", "3,3", "3,-1,4", "NoDevFiles"})
    void moreGpusThanTheMaskShowsAreRefused(String mask) {
        assertThatThrownBy(() -> gpus(0, 2, mask))
                .hasMessageStartingWith("cannot offer 2 GPUs: CUDA_VISIBLE_DEVICES is");
    }

    @Test
    void aNodeThatCountsNoGpusHandsItsMaskOn() {
        assertThat(new NodeDevices(Map.of(), Optional.of("3")).variablesOf(holder(List.of())))
                .isEqualTo(Map.of(NodeDevices.CUDA_MASK, "3"));
        assertThat(NodeDevices.NONE.variablesOf(holder(List.of()))).isEmpty();
    }

    @Test
    void twoResourcesCannotShareAVariable() {
        NodeDevices.Range one = new NodeDevices.Range(0, 1);
        assertThatThrownBy(() -> new NodeDevices(Map.of("a-b", one, "a_b", one), Optional.empty()))
                .hasMessageEndingWith("EVENKEEL_DEVICES_A_B");
    }

    private static NodeDevices gpus(int first, int count, String mask) {
        return new NodeDevices(Map.of("gpu", new NodeDevices.Range(first, count)), Optional.ofNullable(mask));
    }

    private static String maskFor(NodeDevices node, Integer... held) {
        return node.variablesOf(
                        holder(node.onMachine(Map.of("gpu", List.of(held))).get("gpu")))
                .get(NodeDevices.CUDA_MASK);
    }

    private static Attempt holder(List<Integer> units) {
        return new Holder(new Job(), 0, 1, "n", 1, units);
    }
}
