package io.evenkeel.internal.messaging;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.KafkaException;
import org.junit.jupiter.api.Test;

class DaemonTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @Test
    void aFailureThatItHasGotOverDoesNotExplainLaterTrouble() {
        AtomicInteger sessions = new AtomicInteger();
        long beforeFailure = Monotonic.now();
        // The sessions open no client, so nothing connects to this address.
        try (Daemon daemon = Daemon.start("test", new Connection(Pool.at("127.0.0.1:1")), running -> {
            if (sessions.incrementAndGet() == 1) {
                throw new KafkaException("the topic does not exist yet");
            }
            Monotonic.waitUntil(() -> !running.getAsBoolean(), PATIENCE);
        })) {
            assertThat(Monotonic.waitUntil(() -> sessions.get() == 2, PATIENCE)).isTrue();

            assertThat(daemon.failureSince(beforeFailure).orElseThrow()).contains("the topic does not exist yet");
            assertThat(daemon.failureSince(Monotonic.now())).isEmpty();
        }
    }
}
