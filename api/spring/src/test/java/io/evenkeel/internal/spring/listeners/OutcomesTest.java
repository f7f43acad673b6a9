package io.evenkeel.internal.spring.listeners;

import static io.evenkeel.internal.spring.listeners.Records.SERDES;
import static io.evenkeel.internal.spring.listeners.Records.assertRejected;
import static io.evenkeel.internal.spring.listeners.Records.handle;
import static io.evenkeel.internal.spring.listeners.Records.job;
import static io.evenkeel.internal.spring.listeners.Records.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.Completion;
import io.evenkeel.spring.EvenkeelListener;
import io.evenkeel.spring.Logs;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** However an attempt fails, the pool, the log and the timer all say so, and the log shows nothing of the record. */
class OutcomesTest {
    private static final String SECRET = "hunter2";

    private final Logs logs = new Logs();
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final ApplicationContextRunner runner = Records.application()
            .withBean(Methods.class)
            .withBean(ObservationRegistry.class, () -> {
                ObservationRegistry registry = ObservationRegistry.create();
                registry.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
                return registry;
            });

    static class Methods {
        final Semaphore release = new Semaphore(0);

        @EvenkeelListener(topics = "numbers")
        void numbers(int value) {}

        @EvenkeelListener(topics = "stuck")
        void stuck(String value) {
            release.acquireUninterruptibly();
        }

        @EvenkeelListener(topics = "error")
        void error(String value) {
            throw new AssertionError("not an Exception");
        }

        @EvenkeelListener(topics = "verdicts")
        Completion verdict(String value) {
            return switch (value) {
                case "good" -> Completion.succeeded().withReply("fine".getBytes(UTF_8));
                case "later" -> Completion.failed("not yet");
                default -> Completion.rejected("no such account: " + value);
            };
        }

        @EvenkeelListener(topics = "mixed", replies = "out")
        Object mixed(String value) {
            return switch (value) {
                case "huge" -> new byte[1_000_001];
                case SECRET -> List.of(value);
                default -> Completion.rejected("refused");
            };
        }
    }

    @AfterEach
    void close() {
        logs.close();
    }

    @Test
    void aRecordThatCannotBeDeserialised() {
        runner.withPropertyValues(
                        "spring.kafka.consumer.value-deserializer=" + SERDES + "JacksonJsonDeserializer",
                        "spring.kafka.consumer.properties.spring.json.value.default.type=java.lang.Integer")
                .run(context -> assertRejected(handle(context, "numbers", SECRET), "its value cannot be read"));

        assertReported("SerializationException", "numbers-0@7", "cannot be deserialised", "is given up");
    }

    @Test
    void aRecordThatDoesNotFitTheMethod() {
        runner.run(context -> assertRejected(handle(context, "numbers", SECRET), "does not fit"));

        assertReported("HopelessException", "numbers-0@7", "NumberFormatException", "is given up");
    }

    @Test
    void aCallThatTimesOutIsLoggedWhileItStillRunsAndFailsThoughItReturns() {
        runner.run(context -> {
            FutureTask<Completion> call =
                    new FutureTask<>(() -> handle(context, job("stuck", SECRET).setTimeout(10L)));
            new Thread(call).start();
            try {
                await().until(() -> !logs.warnings().isEmpty());
            } finally {
                context.getBean(Methods.class).release.release();
            }
            assertThat(call.get().failure()).contains("timed out after 10ms");
            assertThat(call.get().isRetriable()).isTrue();
        });

        assertReported("TimeoutException", "stuck-0@7", "timed out after 10ms");
    }

    @Test
    void anError() {
        runner.run(context ->
                assertThatThrownBy(() -> handle(context, "error", SECRET)).isInstanceOf(AssertionError.class));

        assertReported("AssertionError", "error-0@7", "not an Exception");
    }

    @Test
    void aReplyThatIsTooLarge() {
        runner.run(context -> assertRejected(handle(context, "mixed", "huge"), "beyond the limit"));

        assertReported("FailedCompletionException", "mixed-0@7", "is given up");
    }

    @Test
    void aReplyThatCannotBeSerialised() {
        runner.run(context ->
                assertThatThrownBy(() -> handle(context, "mixed", SECRET)).isInstanceOf(ClassCastException.class));

        assertReported("ClassCastException", "mixed-0@7", "reply");
    }

    @Test
    void aRecordThatTheMethodRejects() {
        runner.run(context -> assertRejected(handle(context, "verdicts", SECRET), "no such account"));

        assertReported("FailedCompletionException", "verdicts-0@7", "is given up");
    }

    @Test
    void aCompletionCountsWhateverTheMethodIsDeclaredToReturn() {
        runner.run(context -> {
            assertThat(reply(context, "verdicts", "good")).isEqualTo("fine");
            assertThat(logs.warnings()).isEmpty();
            assertThat(errors()).containsExactly("none");

            Completion later = handle(context, "verdicts", "later");
            assertThat(later.failure()).contains("not yet");
            assertThat(later.isRetriable()).isTrue();
            assertRejected(handle(context, "mixed", "x"), "refused");
        });
    }

    @Test
    void aMethodThatReturnsACompletionMayHaveReplies() {
        Object bean = new Object() {
            @EvenkeelListener(topics = "echo", replies = "out")
            Completion on(String value) {
                return Completion.succeeded().withReply(value.getBytes(UTF_8));
            }
        };
        runner.withBean(Object.class, () -> bean)
                .run(context -> assertThat(reply(context, "echo", "x")).isEqualTo("x"));
    }

    private void assertReported(String error, String... words) {
        assertThat(logs.warnings()).singleElement().asString().contains(words).doesNotContain(SECRET);
        assertThat(errors()).containsExactly(error);
    }

    private List<String> errors() {
        return meters.find("evenkeel.listener").timers().stream()
                .map(timer -> timer.getId().getTag("error"))
                .toList();
    }
}
