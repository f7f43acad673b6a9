package io.evenkeel.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.JobClient;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GatewayBuilderIT {
    @TempDir
    Path logs;

    /** An application that has no web server on its class path. */
    static final class Application {
        private Application() {}

        public static void main(String[] arguments) {
            Gateway.Builder builder = Gateway.builder(Pool.at(arguments[0]).named(arguments[1]));
            try (Gateway gateway = builder.start()) {
                boolean ready = Monotonic.waitUntil(gateway::isReady, Duration.ofMinutes(1));
                System.out.println(
                        ready + " " + gateway.url() + " " + gateway.metrics().contains("evenkeel_"));
            }
            builder.http(0).start().close();
        }
    }

    @Test
    void withoutJavalinItRunsAndSaysWhatHttpNeeds() {
        Pool pool = TestKafka.newPool();
        String classPath = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.matches(".*(javalin|jetty|kotlin|servlet)[^/]*\\.jar"))
                .collect(joining(File.pathSeparator));
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        ChildProcess application = ChildProcess.start(
                logs,
                "application",
                new ProcessBuilder(
                        java, "-cp", classPath, Application.class.getName(), pool.bootstrapServers(), pool.name()));
        try {
            assertThat(application.exitStatus()).isOne();
            assertThat(application.out()).as(application.err()).isEqualTo("true Optional.empty true\n");
            assertThat(application.err()).contains("add io.javalin:javalin to your dependencies");
        } finally {
            application.kill();
        }
    }

    @Test
    void itsApiDemandsTheToken() {
        try (Gateway gateway =
                Gateway.builder(TestKafka.newPool()).http(0).token("s3cret").start()) {
            await().atMost(Processes.PATIENCE).until(gateway::isReady);
            JobClient client = JobClient.at(gateway.url().orElseThrow());

            assertThatThrownBy(() -> client.status("a")).hasMessageContaining("token");
            assertThat(client.withToken("s3cret").status("a")).isEmpty();
        }
    }

    @Test
    void anElectionTimeoutThatTheBrokersRefuseStopsItWithTheReason() {
        try (EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("group.min.session.timeout.ms", "4000"));
                Gateway gateway = Gateway.builder(Pool.at(broker.bootstrapServers()))
                        .electionTimeout(Duration.ofSeconds(3))
                        .start()) {
            assertThat(gateway.stopped())
                    .failsWithin(Processes.PATIENCE)
                    .withThrowableThat()
                    .withMessageContaining("refuse an election timeout of 3s");
        }
    }

    @Test
    void settingsThatCannotBeUsedAreRefusedBeforeAnythingStarts() {
        Pool pool = TestKafka.newPool();

        assertThatThrownBy(Gateway.builder(pool).http("0.0.0.0", 0)::start).hasMessageContaining("could run jobs");
        assertThatThrownBy(Gateway.builder(pool).lease(Duration.ofSeconds(1))::start)
                .hasMessageContaining("at least 3s");
        assertThatThrownBy(Gateway.builder(pool).electionTimeout(Duration.ofSeconds(1))::start)
                .hasMessageContaining("from 2s to 5m");
        assertThatThrownBy(Gateway.builder(pool).queueWeight("a", 0)::start).hasMessageContaining("at least 1");
    }
}
