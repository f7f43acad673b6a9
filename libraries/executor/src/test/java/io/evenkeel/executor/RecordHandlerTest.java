package io.evenkeel.executor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.EOFException;
import java.net.ConnectException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.SerializationException;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.IntegerDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.Test;

class RecordHandlerTest {
    private static final Deserializer<String> TEXT = new StringDeserializer();

    private record Given(Job job, int task, int number, String node, double speed) implements Attempt {}

    @Test
    void theBodySeesWhatAConsumerWouldAndItsBytesAreTheReply() throws Exception {
        List<ConsumerRecord<String, String>> seen = new ArrayList<>();
        JobHandler handler = RecordHandler.of("t", TEXT, TEXT, record -> {
            seen.add(record);
            return record.value() == null ? null : record.value().getBytes(UTF_8);
        });

        assertThat(handler.handle(attempt("k", "é")).reply()).contains(UTF_8.encode("é"));
        assertThat(handler.handle(attempt("", "")).reply()).contains(ByteBuffer.allocate(0));
        assertThat(handler.handle(attempt(null, null)).reply()).isEmpty();

        assertThat(seen).extracting(ConsumerRecord::key).containsExactly("k", "", null);
        assertThat(seen).extracting(ConsumerRecord::serializedValueSize).containsExactly(2, 0, -1);
        ConsumerRecord<String, String> first = seen.get(0);
        assertThat(List.of(first.topic(), first.partition(), first.offset(), first.timestamp(), first.timestampType()))
                .containsExactly("orders", 2, 7L, 99L, TimestampType.CREATE_TIME);
        assertThat(first.headers().lastHeader("bare").value()).isNull();
    }

    @Test
    void badBytesAreRejectedUnderTheCausesClassButNullIsNeverDeserialised() throws Exception {
        JobHandler handler = RecordHandler.of("t", new IntegerDeserializer(), TEXT, record -> null);
        Completion bad = handler.handle(attempt("", "v"));

        assertThat(bad.isRetriable()).isFalse();
        assertThat(bad.failure().orElseThrow())
                .startsWith(SerializationException.class.getName() + ": its key cannot be read");
        assertThat(failing(new EOFException()).handle(attempt("k", null)).failure())
                .isEmpty();
        assertThat(handler.handle(new Given(Job.newBuilder().setType("t").build(), 0, 1, "a", 1))
                        .failure()
                        .orElseThrow())
                .contains("it has none");
    }

    @Test
    void onlyAnOutageIsTriedAgain() throws Exception {
        Attempt attempt = attempt("k", "v");

        assertThat(failing(new ConnectException()).handle(attempt).isRetriable())
                .isTrue();
        assertThat(failing(new Exception("Store error; error code: 50001"))
                        .handle(attempt)
                        .isRetriable())
                .isTrue();
        assertThat(failing(new Exception("Schema not found; error code: 40403"))
                        .handle(attempt)
                        .isRetriable())
                .isFalse();
        assertThat(failing(new EOFException()).handle(attempt).isRetriable()).isFalse();
    }

    @Test
    void aDeserialiserIsLockedWhileItIsCalledAndNotWhileTheBodyRuns() throws Exception {
        Deserializer<Boolean> locked = new Deserializer<>() {
            @Override
            public Boolean deserialize(String topic, byte[] data) {
                return Thread.holdsLock(this);
            }
        };
        JobHandler handler = RecordHandler.of(
                "t",
                locked,
                locked,
                (record, attempt) ->
                        Completion.succeeded().withOutput(record.value() + " " + Thread.holdsLock(locked)));

        assertThat(handler.handle(attempt("k", "v")).output()).isEqualTo("true false");
    }

    private static JobHandler failing(Exception cause) {
        Deserializer<String> values = (topic, data) -> {
            throw new SerializationException("no schema", cause);
        };
        return RecordHandler.of("t", TEXT, values, record -> null);
    }

    private static Attempt attempt(String key, String value) {
        FeedRecord record = FeedRecord.newBuilder()
                .setTopic("orders")
                .setPartition(2)
                .setOffset(7)
                .setTimestamp(99)
                .setKey(key == null ? null : UTF_8.encode(key))
                .setValue(value == null ? null : UTF_8.encode(value))
                .setHeaders(List.of(FeedHeader.newBuilder().setName("bare").build()))
                .build();
        return new Given(Job.newBuilder().setType("t").setRecord(record).build(), 0, 1, "a", 1);
    }
}
