package io.evenkeel.internal.encoding;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericEnumSymbol;
import org.apache.avro.generic.IndexedRecord;
import org.apache.avro.io.DatumWriter;
import org.apache.avro.io.Encoder;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificDatumWriter;
import org.jspecify.annotations.Nullable;

/**
 * Writes current records in an earlier version of their schema, so that older releases can read them. A reader refuses
 * a schema fingerprint that it does not know. The record's value therefore uses the earlier schema, and the newer
 * fields travel in a header as JSON: {@code {"job.batch": "nightly"}}. Thread-safe.
 */
final class SchemaVersion {
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Header(byte[] bytes, Map<String, @Nullable Object> values) {}

    private final byte[] prefix;
    private final DatumWriter<IndexedRecord> writer;
    private final List<Addition> inHeader = new ArrayList<>();
    private final List<Addition> beyondAHeader = new ArrayList<>();
    /**
     * The last header that was written. It is cached, because the records of a batch nearly always have the same
     * header.
     */
    private volatile @Nullable Header last;

    SchemaVersion(Schema earlier, Schema current, GenericData model) {
        prefix = Codec.singleObjectPrefix(earlier);
        // The writer reads a record's fields by position, which is why a new field must go at the end of a schema.
        writer = new SpecificDatumWriter<>(earlier, new SpecificData()) {
            @Override
            protected void writeEnum(Schema schema, Object datum, Encoder out) throws IOException {
                String symbol = datum.toString();
                out.writeEnum(schema.getEnumOrdinal(schema.hasEnumSymbol(symbol) ? symbol : schema.getEnumDefault()));
            }
        };
        for (Addition addition : Addition.between(earlier, current, model)) {
            (addition.fitsAHeader() ? inHeader : beyondAHeader).add(addition);
        }
    }

    /** What a header may carry beside this version. */
    List<Addition> inHeader() {
        return inHeader;
    }

    /** Whether this version holds all of the record by itself. */
    boolean holds(IndexedRecord record) {
        return holdsWithAHeader(record) && valuesOf(inHeader, record).isEmpty();
    }

    /**
     * Whether this version and a header together can hold the record. They cannot if it uses newer fields that JSON
     * cannot carry, such as bytes or nested records. Such a record is sent only to readers that know those fields.
     */
    boolean holdsWithAHeader(IndexedRecord record) {
        return valuesOf(beyondAHeader, record).isEmpty();
    }

    /**
     * Leaves out the fields that this version lacks, and writes an enumeration's default for a symbol that it lacks.
     */
    byte[] write(IndexedRecord record) {
        return Codec.write(prefix, writer, record);
    }

    /** What {@link #write} leaves out, or null if that is nothing. */
    byte @Nullable [] header(IndexedRecord record) {
        Map<String, @Nullable Object> values = valuesOf(inHeader, record);
        if (values.isEmpty()) {
            return null;
        }
        Header known = last;
        if (known != null && known.values().equals(values)) {
            return known.bytes();
        }
        try {
            byte[] bytes = Json.MAPPER.writeValueAsBytes(values);
            // A record's owner could change a collection after it has been remembered.
            boolean isReusable =
                    values.values().stream().noneMatch(value -> value instanceof Collection || value instanceof Map);
            last = isReusable ? new Header(bytes, values) : null;
            return bytes;
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Map<String, @Nullable Object> valuesOf(List<Addition> additions, IndexedRecord record) {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        BiConsumer<String, @Nullable Object> keep =
                (name, value) -> values.put(name, value instanceof GenericEnumSymbol ? value.toString() : value);
        for (Addition addition : additions) {
            addition.findIn(record, keep);
        }
        return values;
    }
}
