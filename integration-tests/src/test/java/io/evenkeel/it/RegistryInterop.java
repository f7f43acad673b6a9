package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.registry.RegistryClient;
import io.evenkeel.internal.registry.RegistryHttp;
import io.evenkeel.internal.registry.SchemaRefusedException;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.SchemaRegistry;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Demand;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A real registry, Confluent's own client, and {@code kcat}. */
class RegistryInterop {
    @RegisterExtension
    final Programs programs = new Programs();

    @Test
    @Tag("slow")
    void otherPeoplesClientsWriteOurJobsAndReadOurRecords() throws Exception {
        String registry = startApicurio();
        try (TestPool test = new TestPool(TestKafka.newPool().withSchemaRegistry(SchemaRegistry.at(registry)))) {
            Pool pool = test.pool;
            test.add("a", worker -> worker);

            String encoded = programs.run(
                    Programs.NODE,
                    "",
                    "node",
                    "confluent.js",
                    "encode",
                    registry,
                    Topic.JOBS.in(pool),
                    "{\"id\": \"from-npm\", \"type\": \"sleep\", \"cost\": 20}");
            TestKafka.send(
                    pool,
                    new ProducerRecord<>(
                            Topic.JOBS.in(pool), Base64.getDecoder().decode(encoded.strip())));
            programs.run(
                    Programs.NODE,
                    "{\"id\": \"from-kcat\", \"type\": \"sleep\", \"cost\": \"20ms\"}\n",
                    "kcat",
                    "-P",
                    "-b",
                    pool.bootstrapServers(),
                    "-t",
                    Topic.JOBS.in(pool));
            List.of("from-npm", "from-kcat").forEach(id -> test.awaitState(id, JobState.SUCCEEDED));

            assertThat(decode(registry, pool, Topic.RESULTS))
                    .extracting(
                            result -> result.get("id").asText(),
                            result -> result.get("state").asText())
                    .containsExactlyInAnyOrder(tuple("from-npm", "SUCCEEDED"), tuple("from-kcat", "SUCCEEDED"));
            assertThat(decode(registry, pool, Topic.ALLOCATIONS))
                    .extracting(allocation -> allocation.get("workload").asLong())
                    .isNotEmpty()
                    .isEqualTo(TestKafka.values(pool, Topic.ALLOCATIONS).stream()
                            .map(Allocation::getWorkload)
                            .toList());
            assertThat(Topic.REQUIRED)
                    .allSatisfy(topic -> assertThat(TestKafka.bytes(pool, topic))
                            // The ledger's format version is plain text, so that every release can read it.
                            .filteredOn(
                                    bytes -> !(topic.equals(Topic.LEDGER) && new String(bytes, UTF_8).matches("\\d+")))
                            .allMatch(bytes -> bytes[0] == 0 || bytes[0] == '{'));

            checkItsRefusalsAreUnderstood(registry, Topic.JOBS.subject(pool));
        }
    }

    private static void checkItsRefusalsAreUnderstood(String registry, String subject) {
        RegistryClient cold = new RegistryClient(new RegistryHttp(registry, Map::of, Optional.empty()), true);
        await().atMost(Processes.PATIENCE)
                .untilAsserted(() ->
                        assertThatThrownBy(() -> cold.byId(999_999)).isInstanceOf(UnreadableRecordException.class));
        new Api(registry)
                .send(
                        "PUT",
                        "/config/" + subject,
                        "{\"compatibility\": \"BACKWARD\"}",
                        "Content-Type",
                        "application/vnd.schemaregistry.v1+json");
        assertThatThrownBy(() -> cold.idOf(subject, Demand.getClassSchema()))
                .isInstanceOf(SchemaRefusedException.class);
    }

    private List<JsonNode> decode(String registry, Pool pool, Topic<?> topic) throws Exception {
        Stream<String> values = TestKafka.bytes(pool, topic).stream().map(Base64.getEncoder()::encodeToString);
        return programs.run(
                        Programs.NODE,
                        "",
                        Stream.concat(Stream.of("node", "confluent.js", "decode", registry, topic.in(pool)), values)
                                .toArray())
                .lines()
                .map(line -> Json.parse(line.getBytes(UTF_8)))
                .toList();
    }

    private String startApicurio() throws IOException {
        int port = ChildProcess.freePort();
        try (Stream<Path> files = Files.walk(Path.of("target/apicurio"), 2)) {
            Path jar = files.filter(file -> file.toString().endsWith("-runner.jar"))
                    .findFirst()
                    .orElseThrow();
            programs.start(
                    jar.getParent(),
                    "java",
                    "-XX:TieredStopAtLevel=1",
                    "-Dquarkus.http.host=127.0.0.1",
                    "-Dquarkus.http.port=" + port,
                    "-jar",
                    jar.getFileName());
        }
        Api api = new Api("http://127.0.0.1:" + port + "/apis/ccompat/v6");
        await().atMost(Processes.PATIENCE).ignoreExceptions().until(() -> api.status("/subjects") == 200);
        return api.url();
    }
}
