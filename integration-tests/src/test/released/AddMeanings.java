import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.RecordSerde;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Deserializer;

/**
 * Runs on a release's jars while its sample is recorded. Given pairs of a sampled topic's file and the class of its
 * records, it adds to each Avro record in the file how the release reads it.
 */
public final class AddMeanings {
    private static final ObjectMapper JSON = new ObjectMapper();

    /** The first byte of Avro's single-object encoding, with which no JSON text starts. */
    private static final byte AVRO = (byte) 0xC3;

    public static void main(String[] args) throws IOException, ClassNotFoundException {
        for (int index = 0; index < args.length; index += 2) {
            Path file = Path.of(args[index]);
            Class<? extends SpecificRecord> type = Class.forName(args[index + 1]).asSubclass(SpecificRecord.class);
            // Decoding needs no broker, so the address is never used.
            Deserializer<?> decoder = RecordSerde.of(Pool.at("127.0.0.1:1"), type).deserializer();
            List<String> lines = new ArrayList<>();
            for (String line : Files.readAllLines(file)) {
                lines.add(withMeaning((ObjectNode) JSON.readTree(line), decoder).toString());
            }
            Files.write(file, lines);
        }
    }

    private static JsonNode withMeaning(ObjectNode record, Deserializer<?> decoder) throws IOException {
        byte[] value = record.has("value") ? record.get("value").binaryValue() : new byte[0];
        if (value.length == 0 || value[0] != AVRO) {
            return record;
        }
        Headers headers = new RecordHeaders();
        for (JsonNode header : record.path("headers")) {
            headers.add(header.get("key").asText(), header.get("value").binaryValue());
        }
        return record.set(
                "means", JSON.readTree(decoder.deserialize("", headers, value).toString()));
    }
}
