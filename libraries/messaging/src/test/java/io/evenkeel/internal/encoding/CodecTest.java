package io.evenkeel.internal.encoding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.SchemaHistory;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Demand;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;

class CodecTest {
    private final Codec<Demand> codec = new Codec<>(Demand.class);
    private final Demand demand =
            Demand.newBuilder().setNode("köln-1").setWork(500).build();

    @Test
    void writesAvrosOwnSingleObjectEncoding() throws Exception {
        assertThat(Demand.fromByteBuffer(ByteBuffer.wrap(codec.encode(demand)))).isEqualTo(demand);
        assertThat(codec.decode(demand.toByteBuffer().array())).isEqualTo(demand);
    }

    @Property(seed = "9", tries = 100)
    void aRoundIsCodedJustAsAvroWould(@ForAll long step, @ForAll List<Long> some, @ForAll List<Long> others)
            throws Exception {
        Codec<Exchange> rounds = new Codec<>(Exchange.class);
        Exchange exchange = new Exchange(step, 1, 2, 3, List.of(4L, 1L), some, others);

        assertThat(rounds.encode(exchange)).isEqualTo(exchange.toByteBuffer().array());
        assertThat(rounds.decode(exchange.toByteBuffer().array())).isEqualTo(exchange);
    }

    @Test
    void refusesARecordOfAnotherKind() {
        byte[] position = new Codec<>(Position.class)
                .encode(Position.newBuilder().setPartition(1).setOffset(2).build());

        assertThatThrownBy(() -> codec.decode(position)).hasMessageContaining("any known version of the Demand schema");
    }

    @Test
    void refusesEveryTruncation() {
        byte[] bytes = codec.encode(demand);
        for (int length = 0; length < bytes.length; length++) {
            byte[] cut = Arrays.copyOf(bytes, length);
            assertThatThrownBy(() -> codec.decode(cut)).isInstanceOf(UnreadableRecordException.class);
        }
    }

    @Test
    void refusesAHugeClaimedLength() {
        byte[] bytes = Arrays.copyOf(codec.encode(demand), 15);
        System.arraycopy(HexFormat.of().parseHex("e0ffffff0f"), 0, bytes, 10, 5);

        assertThatThrownBy(() -> codec.decode(bytes)).isInstanceOf(UnreadableRecordException.class);
    }

    @Test
    void refusesAHugeClaimedArray() {
        Codec<Exchange> rounds = new Codec<>(Exchange.class);
        List<Long> none = List.of();
        byte[] bytes = Arrays.copyOf(rounds.encode(new Exchange(1L, 1, 1, 1, none, none, none)), 24);
        System.arraycopy(HexFormat.of().parseHex("e0ffffff0f"), 0, bytes, 14, 5);

        assertThatThrownBy(() -> rounds.decode(bytes)).isInstanceOf(UnreadableRecordException.class);
    }

    @Test
    void aPublicRecordHasNoConstructorThatANewFieldWouldBreak() {
        assertThat(Allocation.class.getConstructors())
                .extracting(constructor -> constructor.getParameterCount())
                .containsExactly(0);
    }

    @Test
    void whatIsNewTravelsInAHeaderBesideTheReleasedSchema() throws Exception {
        Codec<Assignment> assignments = new Codec<>(Assignment.class);
        Assignment recall = Assignment.newBuilder()
                .setAction(Action.RECALL)
                .setStep(1)
                .setNode("n")
                .setIncarnation("i")
                .setJob(Job.newBuilder().setType("t").setBatch("ü \"b\"").build())
                .setSequence(1)
                .setTask(0)
                .setAttempt(1)
                .setEstimate(5)
                .build();
        Headers headers = new RecordHeaders();
        byte[] value = assignments.encode(recall, headers);

        Schema released = SchemaHistory.of(Assignment.getClassSchema()).get(0);
        GenericRecord asReleased = new BinaryMessageDecoder<GenericRecord>(GenericData.get(), released).decode(value);
        assertThat(asReleased.get("action")).hasToString("UNKNOWN");
        assertThat(assignments.decode(Codec.framed(headers, value))).isEqualTo(recall);
        assertThat(assignments.decode(assignments.encode(recall)))
                .as("with no headers to use")
                .isEqualTo(recall);
    }

    @Test
    void additionsFromALaterReleaseAreIgnoredAndMalformedOnesRefused() throws Exception {
        Codec<Job> jobs = new Codec<>(Job.class);
        byte[] value = jobs.encode(Job.newBuilder().setType("t").build());
        Function<String, byte[]> with =
                json -> Codec.framed(new RecordHeaders().add(Codec.ADDITIONS_HEADER, json.getBytes(UTF_8)), value);

        assertThat(jobs.decode(with.apply("{\"colour\": 1, \"kind\": \"k\"}")).getKind())
                .contains("k");
        assertThat(List.of("{\"kind\": 1}", "{"))
                .allSatisfy(json -> assertThatThrownBy(() -> jobs.decode(with.apply(json)))
                        .hasMessageContaining("evenkeel.additions is malformed"));
    }
}
