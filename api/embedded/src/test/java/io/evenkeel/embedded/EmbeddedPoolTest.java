package io.evenkeel.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.placement.NodeView;
import io.evenkeel.placement.Placement;
import io.evenkeel.placement.Requirements;
import io.evenkeel.schemas.Job;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedPoolTest {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @TempDir
    Path folder;

    @Test
    void itRunsAJobWhereThePlacementSaysAndResumesItsDirectory() throws Exception {
        Placement onlyOnB = new Placement() {
            @Override
            public Optional<String> refusal(Requirements job, NodeView node) {
                return node.id().equals("b") ? Optional.empty() : Optional.of("kept free");
            }
        };
        EmbeddedPool.Builder builder = EmbeddedPool.builder()
                .dataDirectory(folder)
                .pool(pool -> pool.named("mine"))
                .gateway(gateway -> gateway.placement(onlyOnB))
                .handler(
                        JobHandler.of("greet", attempt -> Completion.succeeded().withOutput("hello")))
                .worker("a", worker -> worker.cores(8))
                .worker("b", worker -> worker.cores(1));
        String id;
        try (EmbeddedPool pool = builder.start()) {
            id = pool.client()
                    .submit(Job.newBuilder().setType("greet").setCost(10).build());

            assertThat(pool.client().await(id, PATIENCE).node()).contains("b");
            assertThat(pool.pool().name()).isEqualTo("mine");
            assertThatThrownBy(builder::start)
                    .isInstanceOf(EvenkeelException.class)
                    .hasMessageContaining("in use");
        }
        try (EmbeddedPool again = builder.start()) {
            assertThat(again.client().await(id, PATIENCE).output()).contains("hello");
        }
    }

    @Test
    void aStartThatFailsLeavesNoBrokerBehind() {
        EmbeddedPool.Builder builder =
                EmbeddedPool.builder().dataDirectory(folder).worker("a", worker -> worker.cores(0));

        assertThatThrownBy(builder::start)
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("cores");
        EmbeddedBroker.start(0, folder, Map.of()).close();
    }
}
