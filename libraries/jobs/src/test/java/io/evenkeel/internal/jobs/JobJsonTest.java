package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.BoundedJson;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JobJsonTest {
    @Test
    void aFullJobSurvivesWritingAndReading() {
        Job job = read("""
    {"id": 17, "type": "command", "args": ["/bin/echo", 1.50], "cost": "2s", "payload": {"b": 1, "a": [2]},
     "tasks": 3, "cores": 2, "memoryMb": 64, "requires": ["gpu", "zone=a"], "origin": "n", "queue": "q",
     "priority": -1, "maxAttempts": 1, "timeout": 1500}""");

        assertThat(job.getArgs()).containsExactly("/bin/echo", "1.50");
        assertThat(job.getPayload()).contains("{\"a\":[2],\"b\":1}");
        assertThat(job.getRequires()).isEqualTo(Map.of("gpu", "true", "zone", "a"));
        assertThat(JobJson.read(JobJson.write(job))).isEqualTo(job);
    }

    @Test
    void theTableHasEveryFieldOfTheSchemaThatUsersMayGive() {
        assertThat(Job.getClassSchema().getFields())
                .map(Schema.Field::name)
                .filteredOn(name -> !Set.of("record", "owner").contains(name))
                .isEqualTo(JobJson.FIELDS);
    }

    @Test
    void theDefaultsAreTheSchemasOwn() {
        assertThat(read("{\"type\": \"sleep\", \"cost\": 5, \"origin\": null}"))
                .isEqualTo(Job.newBuilder().setType("sleep").setCost(5).build());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    "Cores": 2            | unknown field 'Cores'
    "cores": 0            | field 'cores' must be from 1
    "cores": 1.5          | field 'cores' must be a whole number
    "tasks": 1001         | field 'tasks' must be from 1 to 1000
    "tasks": 1e30         | field 'tasks' must be a whole number
    "timeout": "soon"     | field 'timeout': 'soon' is not a duration
    "args": "a b"         | field 'args' must be an array
    "args": [["a"]]       | field 'args' needs a string
    "args": ["a\\u0000"]  | field 'args' has a NUL character
            "queue": " "          | field 'queue' is empty
    "id": "a\\nb"         | has a control character
    "payload": "\\ud800"  | field 'payload' is not valid Unicode
    "requires": "a=1 a=2" | has two values
    """)
    void aBadFieldIsNamedWithTheCause(String field, String cause) {
        assertThatThrownBy(() -> read("{\"type\": \"sleep\", \"cost\": 1, " + field + "}"))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aPayloadIsGivenUpAsSoonAsItsNumbersSwellBeyondTheLimit() {
        assertThat(read("{\"type\": \"t\", \"payload\": [1e3, 1.50]}").getPayload())
                .contains("[1000,1.50]");
        assertThatThrownBy(() -> read("{\"type\": \"t\", \"payload\": [" + "1e9999,".repeat(120_000) + "1]}"))
                .hasMessageStartingWith("field 'payload' is beyond the limit of 131072 bytes");
        assertThatThrownBy(() -> read("{\"type\": \"t\", \"payload\": 1e10000}"))
                .hasMessage("field 'payload' has a number whose exponent is beyond the limit of 9999");
    }

    @Test
    void aPayloadHas32LevelsWhereverItsJobIs() {
        IntFunction<String> job =
                levels -> "{\"type\": \"t\", \"payload\": " + "[".repeat(levels) + "]".repeat(levels) + "}";
        List<Job> jobs = new ArrayList<>();

        BoundedJson.forEach(
                ("[" + job.apply(32) + "]").getBytes(UTF_8), bytes -> {}, json -> jobs.add(JobJson.read(json)));

        assertThat(jobs).containsExactly(read(job.apply(32)));
        assertThatThrownBy(() -> read(job.apply(33))).hasMessageContaining("limit of 32 levels");
        assertThatThrownBy(() -> read(job.apply(9999))).hasMessageContaining("a payload may have 32 levels");
    }

    @Test
    void theHeaviestValidJobIsNotTooLargeToRead() {
        String payload = "[" + "0,".repeat(JobRules.MAX_PAYLOAD_BYTES / 2 - 2) + "0]";
        String nested = "[" + ("[".repeat(31) + "]".repeat(31) + ",").repeat(JobRules.MAX_PAYLOAD_BYTES / 63) + "0]";
        String args = "[" + "\"\",".repeat(JobRules.MAX_ARGS_BYTES - 1) + "\"\"]";
        JsonNode files = ShippedFiles.toJson(Map.of("f", ByteBuffer.allocate(ShippedFiles.MAX_BYTES)));

        for (String heavy : List.of(payload, nested)) {
            byte[] json = "{\"type\": \"command\", \"args\": %s, \"payload\": %s, \"files\": %s}"
                    .formatted(args, heavy, files)
                    .getBytes(UTF_8);
            assertThat(JobJson.read(BoundedJson.parse(json)).getPayload()).contains(heavy);
        }
    }

    @Test
    void aNameIsLimitedInCharactersAndANodesIdInBytesToo() {
        String rockets = "🚀".repeat(200);

        assertThat(read("{\"type\": \"t\", \"id\": \"" + rockets + "\"}").getId())
                .isEqualTo(rockets);
        assertThatThrownBy(() -> Text.requireName("it", rockets + "a")).hasMessageContaining("200 characters");
        assertThatThrownBy(() -> Text.requireNodeId("it", rockets)).hasMessageContaining("600 bytes");
        assertThat(Text.quote("a" + rockets)).isEqualTo("'a" + "🚀".repeat(79) + "...'");
    }

    @Test
    void aPayloadIsLimitedInBytes() {
        assertThatThrownBy(() -> read("{\"type\": \"t\", \"cost\": 1, \"payload\": \"" + "é".repeat(70_000) + "\"}"))
                .hasMessage("field 'payload' has 140000 bytes, beyond the limit of 131072");
    }

    @Property(seed = "3", tries = 300)
    void textIsCutBetweenCharacters(
            @ForAll @Chars({'a', 'é', '€'}) String text, @ForAll @IntRange(max = 40) int bytes) {
        assertThat(text).startsWith(Text.head(text, bytes)).endsWith(Text.tail(text, bytes));
        assertThat(List.of(Text.head(text, bytes), Text.tail(text, bytes)))
                .allSatisfy(cut -> assertThat(cut.getBytes(UTF_8).length)
                        .isBetween(Math.min(text.getBytes(UTF_8).length, bytes) - 2, bytes));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2030-01-31T22:00:00Z",
                "2030-01-31t22:00z",
                "2030-01-31T22:00:00+0000",
                "2030-01-31T23:00:00.000+0100",
                "2030-01-31 17:00:00-05",
                "2030-02-01 3:30:00 +0530",
                "2030-01-31T22:00:00,000000000+00:00",
                "20300131T220000Z",
                "2030/01/31 22:00 UTC",
                "2030-01-31 23:00:00 GMT+1",
                "2030-01-31 23:00:00 +0100 CET",
                "2030-01-31T23:00+01:00[Europe/Paris]",
                "Thu, 31 Jan 2030 22:00:00 +0000"
            })
    void aTimeIsReadHoweverItsOffsetIsWritten(String time) {
        Job job = read("{\"type\": \"t\", \"notBefore\": \"%s\", \"scheduledAt\": \"%s\"}".formatted(time, time));

        assertThat(job.getNotBefore())
                .contains(Instant.parse("2030-01-31T22:00:00Z").toEpochMilli())
                .isEqualTo(job.getScheduledAt());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2030-01-31T22:00:00",
                "2030-01-31",
                "2030-01-31 22:00 CST",
                "01/02/2030 22:00Z",
                "2030-02-30T22:00Z",
                "30 Feb 2030 22:00:00 GMT",
                "2030-01-31T22:00+2500",
                "1896127200"
            })
    void aTimeThatIsInDoubtIsRefused(String time) {
        assertThatThrownBy(() -> read("{\"type\": \"t\", \"notBefore\": \"" + time + "\"}"))
                .hasMessageStartingWith("field 'notBefore' must be a time with its zone");
    }

    private static Job read(String json) {
        return JobJson.read(Json.parse(json.getBytes(UTF_8)));
    }
}
