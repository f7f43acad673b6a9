package io.evenkeel.internal.gateway.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.SchedulingSettings;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InputReaderTest {
    private final PoolState state = new PoolState();
    private final Codecs codecs = new Codecs(Pool.at("127.0.0.1:1"));

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"node": "a", "work": -1}  | field 'work' must be a whole number
            {"node": "a", "work": 1.5} | field 'work' must be a whole number
            {"node": "a", "wrok": 1}   | unknown field 'wrok'
            {"work": 1}                | field 'node'
            work=1                     | not valid JSON
            """)
    void badDemandGoesToDeadLettersAndHoldsUpNothing(String record, String reason) {
        List<DeadLetter> letters =
                feed(Source.DEMAND, Input.DEMAND, utf8(record), utf8("{\"node\": \"a\", \"work\": 10}"));

        assertThat(state.demand().getOwed()).isEqualTo(10);
        assertThat(letters).singleElement().satisfies(letter -> {
            assertThat(letter.getReason()).contains(reason);
            assertThat(letter.getValue()).contains(ByteBuffer.wrap(utf8(record)));
        });
    }

    @Test
    void badJobsAreSetAsideAndJsonWithoutAnIdIsNamedForItsPlace() {
        List<DeadLetter> letters = feed(
                Source.JOBS,
                Input.JOBS,
                utf8("garbage"),
                utf8("{\"id\": \"x\", \"type\": \"sleep\", \"cots\": 1}"),
                utf8("{\"type\": \"sleep\", \"cost\": \"1s\"}"),
                avro("negative", -1),
                avro("job-0-2", 5));

        assertThat(state.jobs().oldestFirst())
                .extracting(stored -> stored.job().getId())
                .containsExactly("job-0-2");
        assertThat(letters)
                .extracting(DeadLetter::getReason)
                .satisfiesExactly(
                        reason -> assertThat(reason).startsWith("not valid JSON"),
                        reason -> assertThat(reason).startsWith("job 'x': unknown field 'cots'"),
                        reason -> assertThat(reason).startsWith("job 'negative': field 'cost' must be from 0"),
                        reason -> assertThat(reason).contains("'id' is taken by a job with other content"));
    }

    /** The module's heap is 256 MiB. */
    @Property(seed = "12", tries = 60)
    void anOversizedValueInAnyFieldIsSetAsideAndHoldsUpNothing(@ForAll long seed) {
        Random random = new Random(seed);
        String field = JobJson.FIELDS.get(random.nextInt(JobJson.FIELDS.size()));
        int count = 140_000 << random.nextInt(4);
        String value =
                switch (random.nextInt(8)) {
                    case 0 -> "[" + "1e9999,".repeat(count / 8) + "\"=\"]";
                    case 1 -> "[" + "{},".repeat(count) + "1]";
                    case 2 -> "[" + "\"a\",".repeat(count) + "\"=\"]";
                    case 3 -> "{\"a\":".repeat(count);
                    case 4 -> "\"" + "é=".repeat(count) + "\"";
                    case 5 -> "9".repeat(count);
                    case 6 -> "1e" + (random.nextBoolean() ? "-" : "") + "9".repeat(random.nextInt(5, 12));
                    default -> "{\"%1$s\": 1, \"%1$s\": 1}".formatted("\\u0001".repeat(49_000));
                };
        String record = "{%s\"%s\": %s}".formatted(field.equals("type") ? "" : "\"type\": \"t\", ", field, value);

        List<DeadLetter> letters = new InputReaderTest().takeBefore("good", utf8(record));

        assertThat(letters).singleElement().satisfies(InputReaderTest::assertClear);
    }

    @Property(seed = "12", tries = 1000)
    void aDamagedJobIsTakenOrSetAsideAndHoldsUpNothing(@ForAll long seed, @ForAll boolean json) {
        Random random = new Random(seed);
        byte[] record = json ? utf8("""
{"id": "a", "type": "command", "args": ["ls", 1.5e3], "cost": "2s", "payload": {"b": [null, true]},
 "tasks": 3, "requires": {"zone": "é"}, "timeout": 1500}""") : avro("damaged", 500);
        for (int faults = random.nextInt(1, 4); faults > 0; faults--) {
            record[random.nextInt(record.length)] =
                    random.nextBoolean() ? record[random.nextInt(record.length)] : (byte) random.nextInt();
        }
        InputReaderTest fresh = new InputReaderTest();

        List<DeadLetter> letters = fresh.takeBefore("good", record);

        assertThat(letters).allSatisfy(InputReaderTest::assertClear);
        assertThat(fresh.state.jobs().oldestFirst()).hasSize(2 - letters.size());
    }

    private List<DeadLetter> takeBefore(String goodJob, byte[] record) {
        List<DeadLetter> letters = feed(Source.JOBS, Input.JOBS, record, avro(goodJob, 1));
        assertThat(state.jobs().get(goodJob)).isPresent();
        return letters;
    }

    private static void assertClear(DeadLetter letter) {
        assertThat(letter.getReason())
                .hasSizeBetween(10, 2000)
                .doesNotContain("Exception", "java.", "jackson", "Feature", "\n");
    }

    private List<DeadLetter> feed(Source source, Input input, byte[]... values) {
        Coordinator coordinator = new Coordinator(
                new SchedulingSettings(source, StepSettings.DEFAULT, JobSettings.DEFAULT),
                state,
                new Membership(Duration.ofSeconds(10), 0),
                topic -> new TopicLayout("", 1),
                new LossListener() {},
                () -> 0,
                0);
        InputReader reader = new InputReader(coordinator, codecs);
        for (int offset = 0; offset < values.length; offset++) {
            reader.feed(input, new RawRecord(input.topic(), 0, offset, 0, 0, null, values[offset], values[offset]), 0);
        }
        Outbox.Batch batch = coordinator.tick(0).orElseThrow();
        coordinator.onCommitted(0, 0);
        return batch.records().stream()
                .map(record -> (DeadLetter) record.value())
                .toList();
    }

    private byte[] avro(String id, long cost) {
        return codecs.codec(Topic.JOBS)
                .encode(Job.newBuilder()
                        .setId(id)
                        .setType("sleep")
                        .setCost(cost)
                        .build());
    }

    private static byte[] utf8(String text) {
        return text.getBytes(UTF_8);
    }
}
