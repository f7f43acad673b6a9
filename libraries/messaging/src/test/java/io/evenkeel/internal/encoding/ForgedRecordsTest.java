package io.evenkeel.internal.encoding;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.management.ThreadMXBean;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.util.RandomData;
import org.junit.jupiter.api.Test;

/** Every topic's decoder, on records whose bytes, lengths and counts are wrong. The module's heap is 256 MiB. */
class ForgedRecordsTest {
    private static final long[] CLAIMS = {
        -1, 1000, 1 << 20, 1 << 28, Integer.MAX_VALUE - 9, -(1 << 28), 1L << 32, Long.MAX_VALUE, Long.MIN_VALUE
    };
    private static final List<Codec<?>> CODECS = Topic.KNOWN.stream()
            .<Codec<?>>map(topic -> new Codec<>(topic.type()))
            .toList();

    @Property(seed = "12", tries = 300)
    void aForgedRecordIsReadOrRefusedAndTakesLittleMemory(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        for (Codec<?> codec : CODECS) {
            byte[] valid = sample(codec, seed);
            assertThatCode(() -> codec.decode(valid)).doesNotThrowAnyException();
            int at = random.nextInt(codec.prefix().length, valid.length);
            ByteArrayOutputStream forged = new ByteArrayOutputStream();
            forged.write(valid, 0, at);
            EncoderFactory.get()
                    .directBinaryEncoder(forged, null)
                    .writeLong(
                            random.nextInt(4) == 0 ? random.nextInt(-64, 64) : CLAIMS[random.nextInt(CLAIMS.length)]);
            forged.write(valid, at + 1, random.nextInt(4) == 0 ? 0 : valid.length - at - 1);

            long before = allocated();
            Throwable refusal = catchThrowable(() -> codec.decode(forged.toByteArray()));

            assertThat(allocated() - before)
                    .as("bytes for a %s", codec.schema().getName())
                    .isLessThan(2 << 20);
            if (refusal != null) {
                assertThat(refusal)
                        .isInstanceOf(UnreadableRecordException.class)
                        .hasMessageContaining(codec.schema().getName());
            }
        }
    }

    @Test
    void anArrayInManyBlocksIsNotCopiedForEach() throws Exception {
        Codec<Exchange> rounds = new Codec<>(Exchange.class);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(rounds.prefix());
        bytes.write(HexFormat.of().parseHex("00000000" + "0202".repeat(20_000) + "000000"));
        long before = allocated();

        assertThat(rounds.decode(bytes.toByteArray()).getRecipients().size()).isEqualTo(20_000);
        assertThat(allocated() - before).isLessThan(16 << 20);
    }

    @Test
    void elementsThatTakeNoBytesAreCountedToo() {
        Schema nulls = Schema.createArray(Schema.create(Schema.Type.NULL));
        byte[] blocks = HexFormat.of().parseHex("7e".repeat(100) + "00");

        assertThatThrownBy(() -> new GenericDatumReader<>(nulls).read(null, new CountingDecoder(blocks, 0)))
                .hasMessage("more elements than bytes");
    }

    @Test
    void aRecordThatOnlyCompressionGotIntoKafkaIsRefusedUnread() {
        Codec<Job> jobs = new Codec<>(Job.class);
        byte[] bytes = jobs.encode(Job.newBuilder()
                .setType("t")
                .setArgs(Collections.nCopies(5_000_000, "a"))
                .build());

        assertThatThrownBy(() -> jobs.decode(bytes)).hasMessageContaining("beyond the limit of 2097152");
    }

    private static byte[] sample(Codec<?> codec, long seed) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(codec.prefix());
        new GenericDatumWriter<>(codec.schema())
                .write(
                        new RandomData(codec.schema(), 1, seed).iterator().next(),
                        EncoderFactory.get().directBinaryEncoder(bytes, null));
        return bytes.toByteArray();
    }

    private static long allocated() {
        return ((ThreadMXBean) ManagementFactory.getThreadMXBean()).getCurrentThreadAllocatedBytes();
    }
}
