package io.evenkeel.internal.schemas;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns one kind of record into bytes and back, in Avro's single-object encoding: the bytes C3 01, the fingerprint of
 * the writer's schema, then the record. The first byte tells this framing from a schema registry's (00) and from JSON.
 * Thread-safe.
 */
public final class Codec<T extends SpecificRecord> {
    private static final byte SINGLE_OBJECT_MARKER = (byte) 0xC3;

    private static final int HEADER_BYTES = 10;

    private final String name;
    private final BinaryMessageEncoder<T> encoder;
    private final Map<Long, DatumReader<T>> readersByFingerprint = new HashMap<>();

    public Codec(Class<T> type) {
        AvroTrust.grant();
        SpecificData model = SpecificData.getForClass(type);
        Schema schema = model.getSchema(type);
        name = schema.getName();
        encoder = new BinaryMessageEncoder<>(model, schema);
        Stream.concat(SchemaHistory.of(schema).stream(), Stream.of(schema))
                .forEach(writer -> readersByFingerprint.put(
                        SchemaNormalization.parsingFingerprint64(writer),
                        new SpecificDatumReader<>(writer, schema, model)));
    }

    /** Whether the bytes claim to be Avro. No JSON text starts this way. */
    public static boolean isAvro(byte[] bytes) {
        return bytes.length > 0 && bytes[0] == SINGLE_OBJECT_MARKER;
    }

    public byte[] encode(T record) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(256);
        try {
            encoder.encode(record, out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    public T decode(byte @Nullable [] bytes) throws UnreadableRecordException {
        if (bytes == null || bytes.length < HEADER_BYTES || !isAvro(bytes) || bytes[1] != 1) {
            throw new UnreadableRecordException("not an Avro " + name + " record");
        }
        DatumReader<T> reader = readersByFingerprint.get(
                ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong(2));
        if (reader == null) {
            throw new UnreadableRecordException("not written with any known version of the " + name + " schema");
        }
        try {
            // Given an array, and not a stream, Avro checks a claimed length before it allocates that much.
            return reader.read(
                    null, DecoderFactory.get().binaryDecoder(bytes, HEADER_BYTES, bytes.length - HEADER_BYTES, null));
        } catch (IOException | RuntimeException e) {
            throw new UnreadableRecordException("a damaged or incomplete " + name + " record");
        }
    }
}
