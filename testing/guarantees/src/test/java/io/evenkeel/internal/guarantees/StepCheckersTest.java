package io.evenkeel.internal.guarantees;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.guarantees.Optimality.Row;
import java.util.List;
import org.junit.jupiter.api.Test;

class StepCheckersTest {
    @Test
    void conservationCatchesCreatedMass() {
        Conservation conservation = new Conservation(1);
        conservation.sent(0, 1, 1, new long[] {1009}, new long[] {10});

        assertThatThrownBy(() -> conservation.sent(0, 1, 2, new long[] {1017}, new long[] {10}))
                .hasMessageStartingWith("Conservation");
    }

    @Test
    void agreementCatchesADifferentLevelOrRound() {
        Agreement agreement = new Agreement();
        agreement.finished(1, "a", 500, 3);

        assertThatThrownBy(() -> agreement.finished(1, "b", 501, 3)).hasMessageStartingWith("Agreement");
        assertThatThrownBy(() -> agreement.finished(1, "b", 500, 4)).hasMessageStartingWith("Agreement");
    }

    @Test
    void theSolverLeavesOutANodeAboveTheWater() {
        List<Row> rows = List.of(
                new Row("a", 1000, 900, 0, 0), new Row("b", 1000, 100, 300, 100), new Row("c", 2000, 0, 200, 400));

        assertThat(Optimality.exactLevel(rows)).isEqualTo(new Optimality.Level(600, 3000));
        Optimality.check(rows, 1_000_000);
    }

    @Test
    void optimalityCatchesAWorkloadThatIsTwoUnitsOff() {
        List<Row> rows = List.of(new Row("a", 100, 0, 100, 52), new Row("b", 100, 0, 0, 50));

        assertThatThrownBy(() -> Optimality.check(rows, 1_000_000)).hasMessageStartingWith("Optimality");
    }
}
