package io.evenkeel.internal.encoding;

import io.evenkeel.internal.registry.RegistryClient;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.internal.schemas.AvroTrust;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.SchemaHistory;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.avro.AvroTypeException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DatumReader;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.EncoderFactory;
import org.apache.avro.specific.SpecificData;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Turns one kind of record into bytes and back. It reads three framings, told apart by their first byte, and resolves
 * the writer's schema against its own. Thread-safe.
 *
 * <pre>
 * C3 01, 8-byte fingerprint   Avro's single-object encoding
 * 00, 4-byte id               a schema registry's
 * 01, 16-byte GUID            the same, newer; it travels in a header, see {@link #framed}
 * </pre>
 *
 * <p>Without a registry it writes each record in the oldest schema that holds it, so that as many releases as possible
 * can read it: see {@link SchemaVersion}. With one it writes the current schema, which older readers get from there.
 */
public final class Codec<T extends IndexedRecord> {
    public static final String SCHEMA_ID_HEADER = "__value_schema_id";

    public static final String ADDITIONS_HEADER = "evenkeel.additions";

    /**
     * The largest value that is decoded: twice Kafka's default limit on a record. Compression lets far larger records
     * pass Kafka's limit, and decoding expands them further.
     */
    private static final int MAX_BYTES = 2 << 20;

    private static final byte SINGLE_OBJECT = (byte) 0xC3;
    private static final byte REGISTRY_ID = 0;
    private static final byte REGISTRY_GUID = 1;
    /**
     * Marks a value that is preceded by the length and the bytes of its header of additions. Only {@link #framed}
     * writes this marker.
     */
    private static final byte ADDITIONS = 2;

    private final GenericData model;
    /**
     * Whether {@code MAX_BYTES} applies. It does not apply to the ledger, which only gateways write, and whose every
     * entry must be readable.
     */
    private final boolean limited;

    private final AdditionsReader additions;
    /** The versions before the current one that it may write, oldest first. */
    private final List<SchemaVersion> earlier;

    private final Schema schema;
    private final DatumWriter<T> writer;
    private final Optional<RegistryClient> registry;
    private final Optional<String> subject;
    private final Map<Long, Schema> knownByFingerprint = new HashMap<>();
    private final DatumReader<T> ownReader;
    private final Map<Schema, DatumReader<T>> resolvingReaders = new ConcurrentHashMap<>();
    private volatile byte @Nullable [] prefix;

    /** Without a registry. */
    public Codec(Class<T> type) {
        this(type, Optional.empty(), Optional.empty());
    }

    /**
     * With a subject, the codec writes the registry's framing. With a registry and no subject, it only reads that
     * framing.
     */
    public Codec(Class<T> type, Optional<RegistryClient> registry, Optional<String> subject) {
        this(modelOf(type), SpecificData.getForClass(type).getSchema(type), registry, subject);
    }

    private Codec(GenericData model, Schema schema, Optional<RegistryClient> registry, Optional<String> subject) {
        this(model, schema, SchemaHistory.of(schema), registry, subject);
    }

    /** The history is oldest first, and need not have the schema itself. */
    @SuppressWarnings("unchecked") // The model makes records of the type T, and the coder is used only for its type.
    Codec(
            GenericData model,
            Schema schema,
            List<Schema> history,
            Optional<RegistryClient> registry,
            Optional<String> subject) {
        this.model = model;
        this.schema = schema;
        this.registry = registry;
        this.subject = subject;
        boolean isLedger = schema.equals(LedgerEntry.getClassSchema());
        boolean isExchange = schema.equals(Exchange.getClassSchema());
        limited = !isLedger;
        writer = isExchange ? (DatumWriter<T>) new ExchangeCoder() : model.createDatumWriter(schema);
        ownReader = isExchange ? (DatumReader<T>) new ExchangeCoder() : model.createDatumReader(schema, schema);
        long current = SchemaNormalization.parsingFingerprint64(schema);
        List<SchemaVersion> versions = history.stream()
                .filter(version -> SchemaNormalization.parsingFingerprint64(version) != current)
                .map(version -> new SchemaVersion(version, schema, model))
                .toList();
        additions = new AdditionsReader(versions, model);
        // The ledger has a format version instead, and a registry gives readers any schema that they lack.
        earlier = isLedger || subject.isPresent() ? List.of() : versions;
        Stream.concat(history.stream(), Stream.of(schema))
                .forEach(known -> knownByFingerprint.put(SchemaNormalization.parsingFingerprint64(known), known));
    }

    private static SpecificData modelOf(Class<?> type) {
        AvroTrust.grant();
        SpecificData model = SpecificData.getForClass(type);
        // The generated records have coders of their own, which are much faster than walking the schema.
        model.setCustomCoders(true);
        return model;
    }

    /** Whether the bytes claim to be Avro. No JSON text in UTF-8 starts this way. */
    public static boolean isAvro(byte[] bytes) {
        return bytes.length > 0
                && (bytes[0] == SINGLE_OBJECT
                        || bytes[0] == REGISTRY_ID
                        || bytes[0] == REGISTRY_GUID
                        || bytes[0] == ADDITIONS);
    }

    /** Prefixes a record's value with the headers that {@link #decode} needs: its additions, or its schema's id. */
    public static byte @Nullable [] framed(Headers headers, byte @Nullable [] value) {
        byte[] id = header(headers, SCHEMA_ID_HEADER);
        byte[] added = header(headers, ADDITIONS_HEADER);
        if (value == null || (id.length == 0 && (added.length == 0 || !isAvro(value)))) {
            return value;
        }
        ByteBuffer framed = ByteBuffer.allocate((added.length == 0 ? 0 : 5 + added.length) + id.length + value.length);
        if (added.length > 0) {
            framed.put(ADDITIONS).putInt(added.length).put(added);
        }
        return framed.put(id).put(value).array();
    }

    public Schema schema() {
        return schema;
    }

    /**
     * The bytes that identify the current schema at the start of a value. The first call may ask the registry. The
     * result is cached, so later writes need no registry.
     */
    public byte[] prefix() {
        byte[] known = prefix;
        if (known == null) {
            known = subject.map(name -> ByteBuffer.allocate(5)
                            .put(REGISTRY_ID)
                            .putInt(registry.orElseThrow().idOf(name, schema))
                            .array())
                    .orElseGet(() -> singleObjectPrefix(schema));
            prefix = known;
        }
        return known;
    }

    /** Encodes a record that cannot have headers, in the oldest schema that holds all of it. */
    public byte[] encode(T record) {
        for (SchemaVersion version : earlier) {
            if (version.holds(record)) {
                return version.write(record);
            }
        }
        return write(prefix(), writer, record);
    }

    /**
     * Encodes a record in the oldest schema possible, and puts the newer fields in the header of additions. It replaces
     * any such header that a forwarded record came with.
     */
    public byte[] encode(T record, Headers headers) {
        return encode(record, headers, 0);
    }

    /**
     * Like {@code encode(record, headers)}, but never uses the first version of the schema. Use it for readers that are
     * known to have the second.
     */
    public byte[] encodePastFirstSchema(T record, Headers headers) {
        return encode(record, headers, 1);
    }

    private byte[] encode(T record, Headers headers, int oldest) {
        headers.remove(ADDITIONS_HEADER);
        for (int index = oldest; index < earlier.size(); index++) {
            SchemaVersion version = earlier.get(index);
            if (version.holdsWithAHeader(record)) {
                byte[] added = version.header(record);
                if (added != null) {
                    headers.add(ADDITIONS_HEADER, added);
                }
                return version.write(record);
            }
        }
        return write(prefix(), writer, record);
    }

    static <T> byte[] write(byte[] prefix, DatumWriter<T> writer, T record) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(128);
        out.writeBytes(prefix);
        try {
            BinaryEncoder encoder =
                    new EncoderFactory().configureBufferSize(256).binaryEncoder(out, null);
            writer.write(record, encoder);
            encoder.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    /** Throws {@link RegistryUnavailableException} if the record may be good, and its schema cannot be had just now. */
    public T decode(byte @Nullable [] bytes) throws UnreadableRecordException {
        if (bytes == null || !isAvro(bytes)) {
            throw new UnreadableRecordException("not an Avro " + schema.getName() + " record");
        }
        if (bytes.length > MAX_BYTES && limited) {
            throw new UnreadableRecordException(
                    "it has %d bytes, beyond the limit of %d".formatted(bytes.length, MAX_BYTES));
        }
        if (bytes[0] == ADDITIONS) {
            return decodeWithAdditions(bytes);
        }
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        Schema written = writerSchema(buffer);
        try {
            DatumReader<T> reader =
                    written.equals(schema) ? ownReader : resolvingReaders.computeIfAbsent(written, this::readerOf);
            return reader.read(null, new CountingDecoder(bytes, buffer.position()));
        } catch (AvroTypeException e) {
            throw new UnreadableRecordException("its schema cannot be read as a " + schema.getName() + ": "
                    + Text.printable(Text.head(String.valueOf(e.getMessage()), 200)));
        } catch (IOException | RuntimeException | StackOverflowError e) {
            throw damaged();
        }
    }

    @SuppressWarnings("unchecked") // The model makes records of the type T.
    private DatumReader<T> readerOf(Schema written) {
        return model.createDatumReader(written, schema);
    }

    private T decodeWithAdditions(byte[] bytes) throws UnreadableRecordException {
        int length = bytes.length > 5 ? ByteBuffer.wrap(bytes).getInt(1) : -1;
        if (length < 0 || length >= bytes.length - 5 || bytes[5 + length] == ADDITIONS) {
            throw damaged();
        }
        T record = decode(Arrays.copyOfRange(bytes, 5 + length, bytes.length));
        try {
            additions.addTo(record, Arrays.copyOfRange(bytes, 5, 5 + length));
            return record;
        } catch (IllegalArgumentException e) {
            throw new UnreadableRecordException("its header " + ADDITIONS_HEADER + " is malformed: " + e.getMessage());
        }
    }

    private static byte[] header(Headers headers, String name) {
        Header header = headers.lastHeader(name);
        return header == null || header.value() == null ? new byte[0] : header.value();
    }

    static byte[] singleObjectPrefix(Schema schema) {
        return ByteBuffer.allocate(10)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(SINGLE_OBJECT)
                .put((byte) 1)
                .putLong(SchemaNormalization.parsingFingerprint64(schema))
                .array();
    }

    private Schema writerSchema(ByteBuffer buffer) throws UnreadableRecordException {
        try {
            byte marker = buffer.get();
            if (marker == SINGLE_OBJECT) {
                Schema known = buffer.get() == 1
                        ? knownByFingerprint.get(
                                buffer.order(ByteOrder.LITTLE_ENDIAN).getLong())
                        : null;
                if (known == null) {
                    throw new UnreadableRecordException(
                            "not written with any known version of the " + schema.getName() + " schema");
                }
                return known;
            }
            RegistryClient client = registry.orElseThrow(() -> new UnreadableRecordException(
                    "it is framed for a schema registry, and --schema-registry is not set"));
            return marker == REGISTRY_ID
                    ? client.byId(buffer.getInt())
                    : client.byGuid(new UUID(buffer.getLong(), buffer.getLong()));
        } catch (BufferUnderflowException e) {
            throw damaged();
        }
    }

    private UnreadableRecordException damaged() {
        return new UnreadableRecordException("a damaged or incomplete " + schema.getName() + " record");
    }
}
