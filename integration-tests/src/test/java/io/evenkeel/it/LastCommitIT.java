package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.Pool;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** A transaction can commit after its gateway's loop has stopped, and no other gateway counts it. */
class LastCommitIT {
    private static final CompletableFuture<Void> HELD = new CompletableFuture<>();
    private static final CompletableFuture<Void> RELEASED = new CompletableFuture<>();

    /** Holds the transaction that has a dead letter. */
    public static final class Holder extends SendInterceptor {
        @Override
        public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
            if (record.topic().endsWith(".dead-letters")) {
                HELD.complete(null);
                RELEASED.join();
            }
            return record;
        }
    }

    @Test
    void aGatewayThatStopsDuringACommitCountsWhatItHasCommitted() {
        Pool pool = TestKafka.newPool();
        Gateway gateway = Gateway.builder(pool.withKafkaConfig(Map.of("interceptor.classes", Holder.class.getName())))
                .start();
        CompletableFuture<Void> closed = HELD.thenRunAsync(gateway::close);
        try {
            await().atMost(Processes.PATIENCE).until(gateway::isReady);
            TestKafka.send(pool, Topic.JOBS, "not a job");
            await().atMost(Processes.PATIENCE).until(() -> closed.isDone() || aTermIsClosing());
        } finally {
            // If the test has failed before the transaction began, this still closes the gateway.
            HELD.complete(null);
            RELEASED.complete(null);
            closed.join();
        }

        // On a stalled machine the transaction may be aborted instead, and then there is nothing to count.
        int committed = TestKafka.bytes(pool, Topic.DEAD_LETTERS).size();
        assertThat(gateway.metrics()).containsPattern("(?m)^evenkeel_dead_letters_total\\{.*} " + committed + "$");
    }

    /** No public state tells that the loop has stopped and now waits for the commit, but its stack does. */
    private static boolean aTermIsClosing() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().endsWith(".Term")
                        && frame.getMethodName().equals("close"));
    }
}
