package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.await;
import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.JobState;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Release 0.1.0 knows nothing of feeds, so it must never be left to drop one of their records. */
class FeedsCompatibility {
    @RegisterExtension
    final MixedPool pool = new MixedPool();

    @Test
    void aRecordWaitsInPlainSightUntilACurrentGatewayAndNodeCanTakeIt() throws Exception {
        String topic = "scripts-" + UUID.randomUUID();
        String id = topic + "-0-0";
        Object[] feed = {"--feed", topic + "=command:/bin/sh", "--feed-keep-results", topic};
        pool.createTopic(topic);
        pool.produce(topic, null, "echo ran on $EVENKEEL_NODE");
        pool.startNode(Build.FIRST, "released");
        Gateway released = pool.startGateway(Build.FIRST).awaitRole("active");
        Gateway current = pool.startGateway(Build.CURRENT, feed).awaitRole("standby");
        await().until(() -> current.client().feeds().get(0).problem().orElse("").contains("of release 0.1.0"));

        released.process().stop();
        await().until(() -> current.client().status(id).isPresent());
        current.awaitState(current.client().submit(shellJob("later", "true").build()), JobState.SUCCEEDED);
        JobStatus waiting = current.client().status(id).orElseThrow();
        assertThat(waiting.attempt()).isZero();
        assertThat(waiting.reason().orElseThrow()).contains("too old a release");

        current.process().stop();
        ChildProcess rolledBack = pool.launchGateway(Build.FIRST);
        assertThat(rolledBack.exitStatus()).isNotZero();
        assertThat(rolledBack.err()).contains("newer release");

        pool.startNode(Build.CURRENT, "current");
        assertThat(pool.startGateway(Build.CURRENT, feed)
                        .awaitState(id, JobState.SUCCEEDED)
                        .output()
                        .map(String::strip))
                .contains("ran on current");
    }
}
