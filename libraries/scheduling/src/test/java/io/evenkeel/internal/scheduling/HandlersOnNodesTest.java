package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What the gateway does about what only a node knows of its handlers. */
class HandlersOnNodesTest extends Scenario {

    @Test
    void aHandlerWithALimitGetsNoMoreThanThatAndLeavesTheOtherCoresToOtherTypes() {
        pool.startNode(
                "n",
                executor("n", 8)
                        .setTypes(List.of("sleep", "model"))
                        .setLimits(Map.of("model", 2))
                        .build());
        submit("m", 20, job("", MINUTE).setType("model"));
        submit("s", 6, job("", MINUTE));
        pool.run(5 * SECOND);

        assertThat(starts())
                .extracting(start -> start.getJob().getType())
                .filteredOn("model"::equals)
                .hasSize(2);
        assertThat(running("default")).isEqualTo(8);
        runUntilEnded(26, 11 * MINUTE);
    }

    @Test
    void aJobWithASecretWaitsForANodeThatHasIt() {
        pool.startNode("plain", commands("plain").build());
        submit(job("j", 100).setType("command").setArgs(List.of("100")).setSecrets(List.of("TOKEN")));
        pool.run(5 * SECOND);
        assertThat(starts()).isEmpty();

        pool.startNode(
                "trusted", commands("trusted").setSecrets(List.of("TOKEN")).build());
        runUntil("j", JobState.SUCCEEDED, MINUTE);
        assertThat(nodesOf("j")).containsExactly("trusted");
    }

    @Test
    void aFailureWaitsForAsLongAsItsHandlerAsks() {
        nodes(1);
        submit(job("j", HOUR));
        runUntil("j", JobState.RUNNING, MINUTE);
        pool.write(
                Input.REPORTS,
                Report.newBuilder()
                        .setKind(ReportKind.FAILED)
                        .setJob("j")
                        .setSequence(starts().get(0).getSequence())
                        .setTask(0)
                        .setAttempt(1)
                        .setRetryAfterMs(30 * SECOND)
                        .build());

        pool.run(29 * SECOND);
        assertThat(starts()).hasSize(1);
        pool.run(3 * SECOND);
        assertThat(starts()).hasSizeGreaterThan(1);
    }

    private static ExecutorInfo.Builder commands(String id) {
        return executor(id, 4).setTypes(List.of("command")).setPrograms(List.of("100"));
    }
}
