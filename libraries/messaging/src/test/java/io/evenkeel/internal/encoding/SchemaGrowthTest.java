package io.evenkeel.internal.encoding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.OutputChunk;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.SchemaHistory;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.message.MissingSchemaException;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;

/** The real schemas gain fields, as in a later release, and readers that know only the released ones go on reading. */
class SchemaGrowthTest {
    private static final String COLOUR = "{\"name\": \"colour\", \"type\": \"long\", \"default\": 0}";
    private static final String SEAL = "{\"name\": \"seal\", \"type\": [\"null\", \"bytes\"], \"default\": null}";

    private final Job plain = Job.newBuilder().setType("t").setBatch("b").build();
    private final Job fed = Job.newBuilder(plain)
            .setRecord(FeedRecord.newBuilder()
                    .setTopic("orders")
                    .setPartition(1)
                    .setOffset(2)
                    .setValue(UTF_8.encode("v"))
                    .build())
            .build();
    private final Headers headers = new RecordHeaders();

    /** A later release, whose schema for one kind of record grows a step at a time. */
    private static final class Later {
        private final SpecificRecord today;
        private final List<Schema> history;
        private Schema schema;

        Later(SpecificRecord today) {
            this.today = today;
            schema = today.getSchema();
            history = new ArrayList<>(SchemaHistory.of(schema));
        }

        Later withField(String record, String field) {
            return grow(record, "fields", field);
        }

        Later grow(String type, String list, String element) {
            JsonNode tree = Json.parse(schema.toString().getBytes(UTF_8));
            for (JsonNode named : tree.findParents(list)) {
                append(named, type, list, element);
            }
            schema = new Schema.Parser().parse(tree.toString());
            history.add(schema);
            return this;
        }

        private static void append(JsonNode node, String type, String list, String element) {
            node.forEach(child -> append(child, type, list, element));
            if (node.has(list) && node.path("name").asText().equals(type)) {
                ((ArrayNode) node.get(list)).add(Json.parse(element.getBytes(UTF_8)));
            }
        }

        /** Today's record, with the defaults of what it has gained. */
        GenericRecord record() throws IOException {
            return new BinaryMessageDecoder<GenericRecord>(GenericData.get(), schema, fingerprint -> today.getSchema())
                    .decode(new BinaryMessageEncoder<>(GenericData.get(), today.getSchema()).encode(today));
        }

        Codec<GenericRecord> codec() {
            return new Codec<>(GenericData.get(), schema, history, Optional.empty(), Optional.empty());
        }
    }

    @Test
    void anAssignmentOfAFeedKeepsItsSchemaWhenAJobGainsAField() throws Exception {
        Later later = new Later(assignment(fed)).withField("Job", COLOUR).withField("Job", SEAL);
        GenericRecord record = later.record();

        assertThat(field(readAsVersion(1, record, later.codec().encode(record)), "job", "record", "topic"))
                .hasToString("orders");

        ((GenericRecord) field(record, "job")).put("colour", 7L);
        byte[] value = roundTrip(later, record);

        assertThat(additions()).isEqualTo("{\"job.colour\":7}");
        assertThat(field(readAsVersion(1, record, value), "job", "batch")).hasToString("b");
        assertThat(new Codec<>(Assignment.class).decode(Codec.framed(headers, value)))
                .isEqualTo(assignment(fed));
    }

    @Test
    void aPlainAssignmentKeepsTheFirstSchemaThroughAnyNumberOfVersions() throws Exception {
        Later later = new Later(assignment(plain)).withField("Job", SEAL).withField("Assignment", COLOUR);
        GenericRecord record = later.record();
        record.put("colour", 7L);

        assertThat(field(readAsVersion(0, record, roundTrip(later, record)), "job", "type"))
                .hasToString("t");
        assertThat(additions()).isEqualTo("{\"job.batch\":\"b\",\"colour\":7}");
    }

    @Test
    void withoutHeadersARecordTakesTheOldestSchemaThatHoldsAllOfIt() throws Exception {
        Later later = new Later(plain).withField("Job", COLOUR);
        GenericRecord record = later.record();

        assertThat(readAsVersion(1, record, later.codec().encode(record)).get("batch"))
                .hasToString("b");
        record.put("colour", 7L);
        assertThat(later.codec().decode(later.codec().encode(record))).isEqualTo(record);
    }

    @Test
    void aRecordThatCameWithTheSecondReleaseGainsFieldsToo() throws Exception {
        Later later = new Later(assignment(fed)).withField("FeedRecord", COLOUR);
        GenericRecord record = later.record();
        ((GenericRecord) field(record, "job", "record")).put("colour", 7L);

        assertThat(field(readAsVersion(1, record, roundTrip(later, record)), "job", "record", "offset"))
                .isEqualTo(2L);
        assertThat(additions()).isEqualTo("{\"job.record.colour\":7}");
    }

    @Test
    void aTopicThatCameWithTheSecondReleaseKeepsItsFirstSchema() throws Exception {
        OutputChunk chunk = LogText.of(LogSource.STDERR, new byte[] {1}).toChunk(0, true);
        Later later = new Later(chunk).withField("OutputChunk", COLOUR);
        GenericRecord record = later.record();
        record.put("colour", 7L);

        assertThat(readAsVersion(0, record, roundTrip(later, record)).hasField("colour"))
                .isFalse();
    }

    @Test
    void theRecordsOfAnArrayGainFieldsAndSymbols() throws Exception {
        Later later = new Later(beacon()).withField("FeedSpec", COLOUR).grow("FeedStart", "symbols", "\"YESTERDAY\"");
        GenericRecord record = later.record();
        GenericRecord second = (GenericRecord) ((List<?>) record.get("feeds")).get(1);
        second.put("colour", 7L);
        second.put(
                "start",
                new GenericData.EnumSymbol(
                        Addition.present(second.getSchema().getField("start").schema()), "YESTERDAY"));

        List<?> feeds =
                (List<?>) readAsVersion(1, record, roundTrip(later, record)).get("feeds");

        assertThat(additions()).isEqualTo("{\"feeds.1.start\":\"YESTERDAY\",\"feeds.1.colour\":7}");
        assertThat(((GenericRecord) feeds.get(1)).get("start")).hasToString("UNKNOWN");
    }

    @Test
    void aHeaderThatNamesNoElementOfAnArrayIsIgnored() throws Exception {
        Later later = new Later(beacon()).withField("FeedSpec", COLOUR);
        byte[] value = later.codec().encode(later.record());
        headers.add(Codec.ADDITIONS_HEADER, "{\"feeds.2.colour\": 1, \"feeds.*.colour\": 1}".getBytes(UTF_8));

        assertThat(later.codec().decode(Codec.framed(headers, value))).isEqualTo(later.record());
    }

    @Test
    void aHeartbeatForNewerGatewaysKeepsTheSecondSchema() throws Exception {
        Later later =
                new Later(Heartbeat.newBuilder(beacon()).setFeeds(List.of()).build()).withField("Heartbeat", COLOUR);
        GenericRecord record = later.record();
        record.put("step", 3L);
        record.put("colour", 7L);
        byte[] value = later.codec().encodePastFirstSchema(record, headers);

        assertThat(readAsVersion(1, record, value).get("step")).isEqualTo(3L);
        assertThat(additions()).isEqualTo("{\"colour\":7}");
    }

    @Test
    void anOptionalFieldMayDifferFromItsDefaultByBeingEmptyOrAbsent() throws Exception {
        Later later = new Later(plain)
                .withField("Job", "{\"name\": \"limit\", \"type\": [\"long\", \"null\"], \"default\": 5}")
                .withField(
                        "Job",
                        "{\"name\": \"tags\", \"default\": null,"
                                + " \"type\": [\"null\", {\"type\": \"array\", \"items\": \"long\"}]}");
        GenericRecord record = later.record();
        record.put("limit", null);
        record.put("tags", List.of());
        roundTrip(later, record);

        assertThat(additions()).isEqualTo("{\"batch\":\"b\",\"limit\":null,\"tags\":[]}");
    }

    @Test
    void whatNoHeaderCanCarryTakesTheFirstSchemaThatHasIt() throws Exception {
        Later later = new Later(fed).withField("Job", SEAL).withField("Job", COLOUR);
        GenericRecord record = later.record();
        record.put("seal", UTF_8.encode("s"));
        record.put("colour", 7L);
        byte[] value = roundTrip(later, record);

        assertThat(additions()).isEqualTo("{\"colour\":7}");
        assertThatThrownBy(() -> readAsVersion(1, record, value)).isInstanceOf(MissingSchemaException.class);
    }

    @Test
    void aNewFieldOfARecordWithinAMapIsNotLost() throws Exception {
        Position position = Position.newBuilder().setPartition(0).setOffset(1).build();
        Later later = new Later(Checkpoint.newBuilder()
                        .setSource("s")
                        .setInputs(Map.of("a.b", List.of(position)))
                        .build())
                .withField("Position", COLOUR);
        GenericRecord record = later.record();
        ((GenericRecord) ((List<?>) ((Map<?, ?>) record.get("inputs")).get("a.b")).get(0)).put("colour", 7L);
        roundTrip(later, record);

        assertThat(headers).isEmpty();
    }

    /** Returns the record's value, after checking that the later release reads all of it back. */
    private byte[] roundTrip(Later later, GenericRecord record) throws UnreadableRecordException {
        byte[] value = later.codec().encode(record, headers);
        assertThat(later.codec().decode(Codec.framed(headers, value))).isEqualTo(record);
        return value;
    }

    private String additions() {
        return new String(headers.lastHeader(Codec.ADDITIONS_HEADER).value(), UTF_8);
    }

    /** Avro's own reader, which knows one line of the history and refuses every other fingerprint. */
    private static GenericRecord readAsVersion(int version, GenericRecord kind, byte[] value) throws IOException {
        Schema released = SchemaHistory.of(kind.getSchema()).get(version);
        return new BinaryMessageDecoder<GenericRecord>(GenericData.get(), released).decode(value);
    }

    private static Object field(GenericRecord record, String... path) {
        Object value = record;
        for (String name : path) {
            value = ((GenericRecord) value).get(name);
        }
        return value;
    }

    private static Object sample(Schema type) {
        return switch (Addition.present(type).getType()) {
            case BYTES -> ByteBuffer.allocate(1);
            case LONG -> 1L;
            case INT -> 1;
            case BOOLEAN -> true;
            default -> "text";
        };
    }

    private static Assignment assignment(Job job) {
        return Assignment.newBuilder()
                .setAction(Action.START)
                .setStep(1)
                .setNode("n")
                .setIncarnation("i")
                .setJob(job)
                .setSequence(1)
                .setTask(0)
                .setAttempt(1)
                .build();
    }

    private Heartbeat beacon() {
        FeedSpec.Builder feed = FeedSpec.newBuilder().setTemplate(plain);
        return Heartbeat.newBuilder()
                .setNode("")
                .setIncarnation("i")
                .setCapacityPerSecond(0)
                .setFeeds(List.of(feed.setTopic("a").build(), feed.setTopic("b").build()))
                .build();
    }
}
