package io.evenkeel.internal.schemas;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.SchemaParser;
import org.apache.avro.SchemaValidationException;
import org.apache.avro.SchemaValidatorBuilder;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Holds every schema against all its committed versions. After a change, run with -Dschemas.record to add the new one.
 */
class SchemaHistoryTest {
    private static final Path HISTORY = Path.of("src/main/resources/io/evenkeel/internal/schemas/history");

    static Stream<Named<Schema>> schemas() throws IOException {
        SchemaParser parser = new SchemaParser();
        try (Stream<Path> files = Files.walk(Path.of("src/main/avro"))) {
            for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                parser.parse(file);
            }
        }
        return parser.getParsedNamedSchemas().stream()
                .filter(schema -> schema.getType() == Schema.Type.RECORD)
                .map(schema -> Named.of(schema.getName(), schema));
    }

    @ParameterizedTest
    @MethodSource("schemas")
    void readsAndIsReadByEveryEarlierVersion(Schema schema) throws IOException, SchemaValidationException {
        List<Schema> history = new ArrayList<>(SchemaHistory.of(schema));
        new SchemaValidatorBuilder().mutualReadStrategy().validateAll().validate(schema, history);

        if (Boolean.getBoolean("schemas.record")
                && !fingerprints(history).contains(SchemaNormalization.parsingFingerprint64(schema))) {
            JsonNode undocumented = new ObjectMapper().readTree(schema.toString());
            while (undocumented.findParent("doc") instanceof ObjectNode documented) {
                documented.remove("doc");
            }
            Files.createDirectories(HISTORY);
            Files.writeString(
                    HISTORY.resolve(schema.getName() + ".jsonl"),
                    undocumented + "\n",
                    StandardOpenOption.CREATE,
                    StandardOpenOption.APPEND);
            history.add(schema);
        }
        assertThat(fingerprints(history))
                .as("the history of %s; record a change with -Dschemas.record", schema.getName())
                .contains(SchemaNormalization.parsingFingerprint64(schema));
    }

    @ParameterizedTest
    @MethodSource("schemas")
    void isDocumentedAndHasRoomToGrow(Schema schema) {
        assertThat(schema.getDoc()).isNotBlank();
        assertThat(schema.getFields()).allSatisfy(field -> {
            assertThat(field.doc()).as(field.name()).isNotBlank();
            if (field.schema().getType() == Schema.Type.ENUM) {
                assertThat(field.schema().getEnumDefault())
                        .as("what a newer symbol reads as")
                        .isEqualTo("UNKNOWN");
            }
        });
    }

    /** The codec writes a record in an earlier schema by the positions of its fields. */
    @ParameterizedTest
    @MethodSource("schemas")
    void gainsFieldsOnlyAtItsEnd(Schema schema) {
        assertThat(SchemaHistory.of(schema))
                .allSatisfy(earlier -> assertThat(fieldNames(schema))
                        .startsWith(fieldNames(earlier).toArray(String[]::new)));
    }

    private static List<String> fieldNames(Schema schema) {
        return schema.getFields().stream().map(Schema.Field::name).toList();
    }

    private static List<Long> fingerprints(List<Schema> schemas) {
        return schemas.stream().map(SchemaNormalization::parsingFingerprint64).toList();
    }
}
