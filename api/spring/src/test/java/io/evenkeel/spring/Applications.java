package io.evenkeel.spring;

import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.awaitility.core.ThrowingRunnable;

/** Starts Spring Boot applications on the broker that the tests share. */
final class Applications {
    /** With Kafka's usual minimum for a session, a gateway keeps its role through a stall of up to 6 s, not 2.5 s. */
    private static final EmbeddedBroker BROKER =
            EmbeddedBroker.start(0, null, Map.of("group.min.session.timeout.ms", "6000"));

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(BROKER::close));
    }

    private Applications() {}

    static String brokers() {
        return BROKER.bootstrapServers();
    }

    static List<String> arguments(String... properties) {
        return Stream.concat(
                        Stream.of("spring.kafka.bootstrap-servers=" + brokers(), "spring.main.banner-mode=off"),
                        Stream.of(properties))
                .map(property -> "--" + property)
                .toList();
    }

    static void eventually(ThrowingRunnable assertion) {
        await().atMost(ChildProcess.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(50))
                .untilAsserted(assertion);
    }

    /** Creates the pool's topics with one partition each, which takes the broker less time than the usual number. */
    static void createPool(String name) {
        Pool pool = Pool.at(brokers()).named(name);
        try (Admin admin = new Connection(pool).admin()) {
            new TopicSetup(1, 1).apply(admin, pool);
        }
    }
}
