package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.JobState;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The current {@code dev} carries on from the data directory in which a released one was stopped at work. */
class DataDirectoryCompatibility {
    @RegisterExtension
    final MixedPool pool = new MixedPool();

    @ParameterizedTest
    @MethodSource(Build.EACH_RELEASE_WITH_FLOWS)
    void feedsDependenciesAndGangsGoOn(Build release, @TempDir Path folder) throws Exception {
        Flows flows = new Flows(pool, folder);
        Path data = folder.resolve("data");
        Gateway before = pool.startDev(release, data, flows.options());
        flows.begin(before, "ended");
        flows.finish(before, "ended", "node-1");
        String printed = before.client().submit(shellJob("printed", "seq 5000").build());
        before.awaitState(printed, JobState.SUCCEEDED);
        String log = before.client().logs(printed).text();
        JsonNode batch = before.get("/v1/batches/ended");
        flows.begin(before, "cut");
        before.process().stop();

        Gateway after = pool.startDev(Build.CURRENT, data, flows.options());

        flows.finish(after, "cut", "node-1");
        assertThat(after.client().logs(printed).text()).startsWith("1\n2\n").isEqualTo(log);
        assertThat(after.get("/v1/batches/ended").properties()).containsAll(batch.properties());
        pool.assertOneResultEach(
                release,
                Stream.concat(flows.jobs().stream(), Stream.of(printed)).toList());
    }
}
