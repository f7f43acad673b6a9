package io.evenkeel.internal.encoding;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.text.BoundedJson;
import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/**
 * Puts back into a record what {@link SchemaVersion} wrote in its header of additions. It ignores the names and symbols
 * that it does not know, which come from a later release. Thread-safe.
 */
final class AdditionsReader {
    private static final Pattern INDEX = Pattern.compile("(?<=\\.)\\d{1,9}(?=\\.)");

    private record Value(
            Addition addition,
            List<Integer> indices,
            @Nullable Object value) {}

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Header(byte[] bytes, List<Value> values) {}

    private final Map<String, Addition> byName = new HashMap<>();
    private final GenericData model;
    /**
     * The last header that was parsed. It is cached, because the records of a batch nearly always have the same header.
     */
    private volatile @Nullable Header last;

    AdditionsReader(List<SchemaVersion> versions, GenericData model) {
        this.model = model;
        versions.forEach(version -> version.inHeader().forEach(addition -> byName.put(addition.name(), addition)));
    }

    /** Throws {@link IllegalArgumentException} if the header is malformed. */
    void addTo(IndexedRecord record, byte[] header) {
        Header known = last;
        for (Value value : known != null && Arrays.equals(known.bytes(), header) ? known.values() : parse(header)) {
            value.addition().putIn(record, value.indices(), value.value());
        }
    }

    private List<Value> parse(byte[] header) {
        List<Value> values = new ArrayList<>();
        for (Map.Entry<String, JsonNode> entry : BoundedJson.parse(header).properties()) {
            String name = entry.getKey();
            Addition addition =
                    name.contains("*") ? null : byName.get(INDEX.matcher(name).replaceAll("*"));
            if (addition != null) {
                List<Integer> indices = INDEX.matcher(name)
                        .results()
                        .map(index -> Integer.valueOf(index.group()))
                        .toList();
                values.add(new Value(addition, indices, convert(entry.getValue(), addition.type())));
            }
        }
        // A record's owner could change a collection, so no two records may share one.
        boolean isReusable = values.stream()
                .map(Value::value)
                .noneMatch(value -> value instanceof Collection || value instanceof Map);
        last = isReusable ? new Header(header, values) : null;
        return values;
    }

    private @Nullable Object convert(JsonNode value, Schema declared) {
        if (value.isNull() && declared.isNullable()) {
            return null;
        }
        Schema type = Addition.present(declared);
        Object converted =
                switch (type.getType()) {
                    case STRING -> value.textValue();
                    case LONG -> value.canConvertToLong() ? value.asLong() : null;
                    case INT -> value.canConvertToInt() ? value.asInt() : null;
                    case DOUBLE -> value.isNumber() ? value.asDouble() : null;
                    case FLOAT -> value.isNumber() ? value.floatValue() : null;
                    case BOOLEAN -> value.isBoolean() ? value.asBoolean() : null;
                    case ARRAY -> value.isArray() ? elements(value, type.getElementType()) : null;
                    case MAP -> value.isObject() ? entries(value, type.getValueType()) : null;
                    case ENUM ->
                        model.createEnum(
                                type.hasEnumSymbol(value.asText()) ? value.asText() : type.getEnumDefault(), type);
                    default -> throw new IllegalStateException("a header cannot carry a " + type.getName());
                };
        if (converted == null) {
            throw new IllegalArgumentException(Text.quote(value.toString()) + " is not a " + type.getName());
        }
        return converted;
    }

    private List<@Nullable Object> elements(JsonNode array, Schema type) {
        List<@Nullable Object> elements = new ArrayList<>(array.size());
        array.forEach(element -> elements.add(convert(element, type)));
        return elements;
    }

    private Map<String, @Nullable Object> entries(JsonNode object, Schema type) {
        Map<String, @Nullable Object> entries = new HashMap<>();
        object.forEachEntry((key, value) -> entries.put(key, convert(value, type)));
        return entries;
    }
}
