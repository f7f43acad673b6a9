package io.evenkeel.internal.gateway.input;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.BoundedJson;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Demand;
import org.jspecify.annotations.Nullable;

/** Reads a record of the demand topic: Avro, or JSON such as {@code {"node": "a", "work": 500}} from any producer. */
final class DemandReader {

    private final Codec<Demand> codec;

    DemandReader(Codec<Demand> codec) {
        this.codec = codec;
    }

    /** Throws {@link IllegalArgumentException} if the record can be decoded but is not valid demand. */
    Demand read(byte @Nullable [] bytes) throws UnreadableRecordException {
        Demand demand = bytes == null || Codec.isAvro(bytes) ? codec.decode(bytes) : fromJson(BoundedJson.parse(bytes));
        Text.requireName("field 'node'", demand.getNode());
        if (demand.getWork() < 0 || demand.getWork() > Quantities.MAX_TOTAL_WORK) {
            throw badWork();
        }
        return demand;
    }

    private static Demand fromJson(JsonNode json) {
        json.fieldNames().forEachRemaining(field -> {
            if (Demand.getClassSchema().getField(field) == null) {
                throw new IllegalArgumentException(
                        "unknown field " + Text.quote(field) + "; demand has 'node' and 'work'");
            }
        });
        if (!json.path("node").isTextual()) {
            throw new IllegalArgumentException("field 'node' must be a node's id, as a string");
        }
        JsonNode work = json.path("work");
        if (!work.canConvertToLong() || !work.canConvertToExactIntegral()) {
            throw badWork();
        }
        return Demand.newBuilder()
                .setNode(json.path("node").asText())
                .setWork(work.asLong())
                .build();
    }

    private static IllegalArgumentException badWork() {
        return new IllegalArgumentException(
                "field 'work' must be a whole number from 0 to " + Quantities.MAX_TOTAL_WORK);
    }
}
