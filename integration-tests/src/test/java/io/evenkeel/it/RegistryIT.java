package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.options.PoolOptions;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.registry.RegistryUnavailableException;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.RecordSerde;
import io.evenkeel.messaging.SchemaRegistry;
import io.evenkeel.schemas.DeadLetter;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.worker.Worker;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class RegistryIT {
    /** What a producer with a schema of its own might write: fewer fields, another order, and one that we lack. */
    private static final Schema THEIRS = SchemaBuilder.record("Job")
            .fields()
            .requiredInt("cost")
            .requiredString("team")
            .requiredString("type")
            .requiredString("id")
            .endRecord();

    @AutoClose
    private final FakeRegistry registry;

    private final Pool plain = TestKafka.newPool();
    private final Pool pool;

    RegistryIT() throws IOException {
        registry = new FakeRegistry(Optional.empty());
        pool = plain.withSchemaRegistry(SchemaRegistry.at(registry.url()));
    }

    @Test
    void aRunningPoolSwitchesOverAndReadsEveryFraming() throws Exception {
        Pool reading =
                plain.withSchemaRegistry(SchemaRegistry.at(registry.url()).withMode(SchemaRegistry.Mode.READ_ONLY));
        try (Worker worker = Worker.builder(reading, "a").start()) {
            try (TestPool before = new TestPool(plain)) {
                before.client.submit(TestPool.job("before", "sleep", 1).build());
                before.awaitState("before", JobState.SUCCEEDED);
            }
            try (TestPool after = new TestPool(pool)) {
                int id = registry.add(THEIRS.toString());
                sendTheirs("prefixed", id);
                ProducerRecord<byte[], byte[]> inHeader = new ProducerRecord<>(Topic.JOBS.in(pool), theirs("guid"));
                inHeader.headers()
                        .add(
                                "__value_schema_id",
                                ByteBuffer.allocate(17)
                                        .put((byte) 1)
                                        .putLong(0)
                                        .putLong(id)
                                        .array());
                TestKafka.send(pool, inHeader);

                List.of("before", "prefixed", "guid").forEach(job -> after.awaitState(job, JobState.SUCCEEDED));
            }
        }
        assertThat(TestKafka.bytes(pool, Topic.RESULTS))
                .extracting(bytes -> bytes[0])
                .containsExactlyInAnyOrder((byte) 0xC3, (byte) 0, (byte) 0);
        assertThat(registry.requests).contains("/subjects/" + pool.name() + ".results-value/versions");
    }

    @ParameterizedTest
    @ValueSource(ints = {503, 404})
    void anOutageStopsNoWarmPoolAndMakesNoDeadLetterOfAGoodRecord(int status) throws Exception {
        try (TestPool test = new TestPool(pool)) {
            test.add("a", worker -> worker.allowCommand("echo"));
            int id = registry.add(THEIRS.toString());
            registry.failure = status;

            sendTheirs("patient", id);
            sendTheirs("bogus", 999);
            await().atMost(Processes.PATIENCE).until(() -> registry.requests.contains("/schemas/ids/" + id));
            String elsewhere = IntStream.range(0, 99)
                    .mapToObj(i -> "j" + i)
                    .filter(name -> Topic.partitionOf(name, TestPool.PARTITIONS) != 0)
                    .findFirst()
                    .orElseThrow();
            // A job's batch chooses its partition, and would be a random one if it were not given.
            test.client.submit(TestPool.job(elsewhere, "command", 1)
                    .setBatch(elsewhere)
                    .setArgs(List.of("echo", "kept"))
                    .build());
            test.awaitState(elsewhere, JobState.SUCCEEDED);
            assertThat(test.client.logs(elsewhere).text()).isEqualTo("kept\n");
            assertThat(TestKafka.bytes(pool, Topic.DEAD_LETTERS)).isEmpty();

            registry.failure = 0;
            test.awaitState("patient", JobState.SUCCEEDED);
            await().atMost(Processes.PATIENCE)
                    .untilAsserted(() -> assertThat(TestKafka.values(pool, Topic.DEAD_LETTERS))
                            .extracting(DeadLetter::getReason)
                            .containsExactly("the registry has nothing at /schemas/ids/999"));
        }
    }

    @Test
    void anIncompatibleSchemaIsReportedWithItsSubject() {
        registry.incompatible = true;

        CommandResult node = CommandResult.of(
                "node",
                "--id",
                "a",
                "--metrics-port",
                0,
                "--bootstrap-servers",
                pool.bootstrapServers(),
                "--pool",
                "p",
                "--schema-registry",
                registry.url());

        assertThat(node.status()).isEqualTo(1);
        assertThat(node.err()).hasLineCount(1).contains("Job schema incompatible", "p.jobs-value");
    }

    @Test
    void itLooksUpWithoutRegisteringAndAuthenticatesOverTls(@TempDir Path folder) throws Exception {
        TestCertificate certificate = TestCertificate.in(folder);
        Job job = TestPool.job("j", "sleep", 1).build();
        try (FakeRegistry secure =
                new FakeRegistry(Optional.of(Secrets.serverTls(certificate.keyStore(), TestCertificate.PASSWORD)))) {
            SchemaRegistry settings = SchemaRegistry.at(secure.url()).withTls(Secrets.trusting(certificate.pem()));
            Serializer<Job> lookingUp = RecordSerde.of(
                            plain.withSchemaRegistry(settings.withMode(SchemaRegistry.Mode.LOOK_UP)
                                    .withBearerToken("t")),
                            Job.class)
                    .serializer();
            assertThatThrownBy(() -> lookingUp.serialize("", job)).hasMessageContaining("registering is switched off");

            byte[] registered = RecordSerde.of(plain.withSchemaRegistry(settings.withBasicAuth("u", "p")), Job.class)
                    .serializer()
                    .serialize("", job);
            assertThat(lookingUp.serialize("", job)).isEqualTo(registered).startsWith(0, 0, 0, 0, 1);
            secure.requests.clear();
            lookingUp.serialize("", job);

            assertThat(secure.requests).as("once cached").isEmpty();
            assertThat(secure.authorizations).containsOnly("Bearer t", "Basic dTpw");
        }
    }

    @Test
    void oauthTokensAreRenewedAndGoWithTheExtraHeaders() {
        Pool cloud = withOptions(
                "--schema-registry-oauth-url=" + registry.url() + "/token",
                "--schema-registry-oauth-client=id:s3cret&",
                "--schema-registry-oauth-scope=a b",
                "--schema-registry-header=target-sr-cluster=lsrc-1,Confluent-Identity-Pool-Id=pool-1");

        registry.tokenSeconds = -1;
        assertThatThrownBy(() -> write(cloud))
                .hasMessageEndingWith("/token answers 401 and gives no token: invalid_client");
        registry.tokenSeconds = 0;
        write(cloud);
        registry.tokenSeconds = 3600;
        write(cloud);
        write(cloud);

        assertThat(registry.authorizations)
                .as("one for each of two requests, then one that lasts")
                .containsOnly("Bearer t2", "Bearer t3", "Bearer t4");
        assertThat(registry.grants)
                .hasSize(4)
                .containsOnly("Basic aWQ6czNjcmV0JTI2 grant_type=client_credentials&scope=a+b");
        assertThat(registry.clusters).containsOnly("lsrc-1");
    }

    @Test
    void aTokenFileIsReadAgainAndItsAbsenceIsAnOutage(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("token"), "old\n");
        Pool rotating = withOptions("--schema-registry-token-file=" + file);

        write(rotating);
        Files.delete(file);
        assertThatThrownBy(() -> write(rotating))
                .isInstanceOf(RegistryUnavailableException.class)
                .hasMessageContaining(file.toString());
        Files.writeString(file, "new\n");
        write(rotating);

        assertThat(registry.authorizations).containsOnly("Bearer old", "Bearer new");
    }

    @ParameterizedTest
    @ValueSource(strings = {"header=s3cret", "header=a=s3cret\nb: c", "header=Host=s3cret", "oauth-client=id:s3cret"})
    void aBadRegistryOptionIsRefusedWithoutRepeatingIt(String option) {
        assertThatThrownBy(() -> withOptions("--schema-registry-" + option))
                .isInstanceOf(BadInputException.class)
                .hasMessageNotContaining("s3cret");
    }

    private Pool withOptions(String... arguments) {
        return CommandLine.populateCommand(
                        new PoolOptions(),
                        Stream.concat(Stream.of("--schema-registry=" + registry.url()), Stream.of(arguments))
                                .toArray(String[]::new))
                .describe(plain);
    }

    /** With a new client, which knows no ids yet. */
    private static void write(Pool pool) {
        RecordSerde.of(pool, Job.class)
                .serializer()
                .serialize("", TestPool.job("j", "sleep", 1).build());
    }

    private void sendTheirs(String id, int schemaId) throws IOException {
        byte[] body = theirs(id);
        TestKafka.send(
                pool,
                new ProducerRecord<>(
                        Topic.JOBS.in(pool),
                        0,
                        null,
                        ByteBuffer.allocate(5 + body.length)
                                .put((byte) 0)
                                .putInt(schemaId)
                                .put(body)
                                .array()));
    }

    private static byte[] theirs(String id) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        new GenericDatumWriter<>(THEIRS)
                .write(
                        new GenericRecordBuilder(THEIRS)
                                .set("cost", 1)
                                .set("team", "t")
                                .set("type", "sleep")
                                .set("id", id)
                                .build(),
                        EncoderFactory.get().directBinaryEncoder(out, null));
        return out.toByteArray();
    }
}
