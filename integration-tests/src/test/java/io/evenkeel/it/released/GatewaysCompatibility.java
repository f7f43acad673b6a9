package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.heldJob;
import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.JobState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Gateways may be replaced one by one while jobs run. */
class GatewaysCompatibility {
    private static final int BURST = 20;

    @RegisterExtension
    final MixedPool pool = new MixedPool();

    @TempDir
    Path folder;

    @ParameterizedTest
    @MethodSource(Build.EACH_RELEASE)
    void theCurrentGatewayTakesOverFromAReleasedOneWhileJobsRun(Build release) throws Exception {
        Flows flows = new Flows(pool, folder);
        pool.createTopic(flows.topic());
        Object[] options = release.hasFlows() ? flows.options() : new Object[0];
        pool.startNode(release, "a");
        Gateway leaving = pool.startGateway(release, options).awaitRole("active");
        if (release.hasFlows()) {
            flows.begin(leaving, "inherited");
        }
        Path gate = folder.resolve("gate");
        List<String> ids = new ArrayList<>(leaving.client()
                .submit(List.of(
                        shellJob("ended", "echo before").build(),
                        heldJob("running", gate).build(),
                        shellJob("waiting", "true")
                                .setRequires(Map.of("name", "b"))
                                .build())));
        leaving.awaitState("ended", JobState.SUCCEEDED);
        int attempt = leaving.awaitState("running", JobState.RUNNING).attempt();
        Gateway taking = pool.startGateway(Build.CURRENT, options).awaitRole("standby");

        ids.addAll(submitBurst(taking, "through-standby-"));
        ids.addAll(submitBurst(leaving, "through-active-"));
        leaving.process().stop();
        ids.addAll(submitBurst(taking, "after-"));
        taking.awaitRole("active");

        assertThat(taking.awaitState("running", JobState.RUNNING).attempt()).isEqualTo(attempt);
        if (release.hasFlows()) {
            flows.finish(taking, "inherited", "a");
            ids.addAll(flows.jobs());
        }
        pool.startNode(Build.CURRENT, "b");
        Files.createFile(gate);
        ids.forEach(id -> taking.awaitState(id, JobState.SUCCEEDED));
        assertThat(taking.awaitState("ended", JobState.SUCCEEDED).output().map(String::strip))
                .contains("before");
        pool.assertOneResultEach(release, ids);
    }

    /** So a change to what the ledger holds, without a new format, fails here. */
    @ParameterizedTest
    @MethodSource(Build.EACH_RELEASE)
    @Tag("slow")
    void aReleasedGatewayCarriesOnFromALedgerOfItsFormatAndLeavesANewerOneWhole(Build release) {
        // It creates the topics, or the released gateway could stop at their layout before it read the ledger.
        pool.startGateway(release).awaitRole("active").process().stop();
        Gateway current = pool.startGateway(Build.CURRENT).awaitRole("active");
        String id = current.client().submit(shellJob("waiting", "true").build());
        current.process().stop();
        pool.startNode(release, "a");

        if (pool.ledgerFormat() == release.ledgerFormat()) {
            pool.startGateway(release).awaitState(id, JobState.SUCCEEDED);
        } else {
            ChildProcess released = pool.launchGateway(release);
            assertThat(released.process().onExit()).succeedsWithin(Duration.ofMinutes(2));
            assertThat(released.err()).contains("newer release");
            pool.startGateway(Build.CURRENT).awaitState(id, JobState.SUCCEEDED);
        }
    }

    private static List<String> submitBurst(Gateway gateway, String prefix) {
        return gateway.client()
                .submit(IntStream.range(0, BURST)
                        .mapToObj(i -> shellJob(prefix + i, "sleep 0.1").build())
                        .toList());
    }
}
