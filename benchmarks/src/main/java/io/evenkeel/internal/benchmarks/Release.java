package io.evenkeel.internal.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The jars of one release, from which {@link PoolProcess}es are started. */
record Release(String name, String classPath) {
    static final Release LAST = new Release("0.2.0", "benchmarks/target/classes:target/released/0.2.0/lib/*");
    static final Release CURRENT = new Release("this build", System.getProperty("java.class.path"));

    /** {@code wrapper} goes before the command. The process is killed when the lifetime ends. */
    ChildProcess start(Lifetime lifetime, List<String> wrapper, String role, Connection pool, Object... arguments) {
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Devenkeel.log=ERROR"));
        command.addAll(
                role.equals("pool")
                        ? List.of("-Xms4g", "-Xmx4g", "-XX:+UseParallelGC")
                        : List.of("-Xmx512m", "-XX:TieredStopAtLevel=1"));
        command.addAll(List.of(
                "-cp",
                classPath,
                PoolProcess.class.getName(),
                role,
                pool.pool().bootstrapServers(),
                pool.pool().name()));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        ChildProcess child = ChildProcess.start(Path.of("benchmarks/target/logs"), role, new ProcessBuilder(command));
        lifetime.<AutoCloseable>start(() -> child::kill);
        return child;
    }

    static void awaitNodes(ChildProcess gateway, int count) {
        SharedBroker.await(
                "the nodes", () -> ask(gateway, "/v1/nodes").findValues("cores").size() == count);
    }

    static boolean isActive(ChildProcess gateway) {
        return ask(gateway, "/health/ready").path("role").asText().equals("active");
    }

    /** Empty while the gateway is not ready. */
    static JsonNode ask(ChildProcess gateway, String path) {
        Batch.sleep(100);
        try {
            return new GatewayHttp(gateway.address()).get(path);
        } catch (GatewayException e) {
            return Json.object();
        }
    }
}
