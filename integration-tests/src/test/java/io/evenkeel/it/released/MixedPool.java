package io.evenkeel.it.released;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobStatus;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.embedded.EmbeddedBroker;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A pool for one test, whose processes come from any of the builds. They are killed after the test. */
final class MixedPool implements AfterEachCallback, AutoCloseable {
    private static final String SHELL = "/bin/sh";
    private static final Pattern BROKER_OF_DEV = Pattern.compile("Kafka is at (\\S+),");
    private static final String SHARED_BROKER = startBroker();

    private final String name = "mixed-" + UUID.randomUUID();
    private final List<ChildProcess> children = new ArrayList<>();
    private String servers = SHARED_BROKER;

    /** A gateway's process, and its HTTP API. */
    record Gateway(ChildProcess process, String url) {
        JobClient client() {
            return JobClient.at(url);
        }

        JsonNode get(String path) {
            return new GatewayHttp(url).get(path);
        }

        Gateway awaitRole(String role) {
            await().untilAsserted(() ->
                    assertThat(get("/health/ready").path("role").asText()).isEqualTo(role));
            return this;
        }

        /** Waits until exactly these nodes take jobs. */
        void awaitNodes(String... ids) {
            await().untilAsserted(() -> assertThat(get("/v1/nodes"))
                    .filteredOn(node -> node.has("cores"))
                    .map(node -> node.path("id").asText())
                    .containsExactlyInAnyOrder(ids));
        }

        /** Waits until exactly these nodes are drained. */
        void awaitDrained(String... ids) {
            await().untilAsserted(() -> assertThat(get("/v1/nodes"))
                    .filteredOn(node -> node.path("drained").asBoolean())
                    .map(node -> node.path("id").asText())
                    .containsExactlyInAnyOrder(ids));
        }

        /** Waits until that many nodes have agreed in a step, and returns its number. */
        long awaitStepOf(int nodes) {
            return await().until(
                            () -> get("/v1/steps?limit=1000")
                                    .valueStream()
                                    .filter(step -> step.path("state").asText().equals("agreed")
                                            && step.path("nodes").asInt() == nodes)
                                    .findFirst(),
                            Optional::isPresent)
                    .orElseThrow()
                    .get("step")
                    .asLong();
        }

        JobStatus awaitState(String id, JobState state) {
            JobStatus status = await().until(
                            () -> client().status(id).orElseThrow(), now -> now.state() == state || now.hasEnded());
            assertThat(status.state()).as("%s", status).isEqualTo(state);
            return status;
        }
    }

    /** A job that runs a line of shell once, so that a failure is not hidden by a retry. */
    static Job.Builder shellJob(String id, String script) {
        return Job.newBuilder()
                .setId(id)
                .setType("command")
                .setCost(100)
                .setMaxAttempts(1)
                .setArgs(List.of(SHELL, "-c", script));
    }

    /** A job that runs until the file exists, so that no test depends on how fast the machine is. */
    static Job.Builder heldJob(String id, Path release) {
        return shellJob(id, waitingFor(release));
    }

    static String waitingFor(Path file) {
        return "until [ -e '" + file + "' ]; do sleep 0.2; done";
    }

    static ConditionFactory await() {
        return Awaitility.await()
                .atMost(ChildProcess.PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(250))
                .ignoreException(GatewayException.class);
    }

    /** Does not wait for it to serve. The lease is long, so that a busy machine does not pass for a lost node. */
    ChildProcess launchGateway(Build build, Object... options) {
        return startServer(
                build,
                Stream.concat(
                                Stream.of("gateway", "--port", 0, "--partitions", 2, "--lease", "1m"),
                                Arrays.stream(options))
                        .toArray());
    }

    Gateway startGateway(Build build, Object... options) {
        ChildProcess process = launchGateway(build, options);
        return new Gateway(process, process.address());
    }

    /** With one node, and a broker of its own, which this pool uses from then on. */
    Gateway startDev(Build build, Path data, Object... options) {
        ChildProcess process = start(
                build,
                Stream.concat(
                        Stream.of("dev", "--pool", name, "--data-dir", data, "--port", 0, "--kafka-port", 0),
                        Stream.concat(
                                Stream.of(
                                        "--partitions=2",
                                        "--nodes=1",
                                        "--cores=8",
                                        "--grace=0s",
                                        "--allow-command",
                                        SHELL),
                                Arrays.stream(options))));
        Gateway gateway = new Gateway(process, process.address());
        servers = BROKER_OF_DEV
                .matcher(process.out())
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        return gateway;
    }

    /** The node has the label {@code name=<id>}. */
    ChildProcess startNode(Build build, String id, Object... options) {
        return startServer(
                build,
                Stream.concat(
                                Stream.of(
                                        "node",
                                        "--id",
                                        id,
                                        "--label",
                                        "name=" + id,
                                        "--cores",
                                        8,
                                        "--allow-command",
                                        SHELL),
                                Arrays.stream(options))
                        .toArray());
    }

    /** Returns the standard output of a command that must succeed. */
    String run(Build build, Object... arguments) {
        return outputOf(start(build, Arrays.stream(arguments)));
    }

    /** Writes to the jobs topic, as a producer in any language would. */
    void produce(String job) throws ExecutionException, InterruptedException {
        produce(name + ".jobs", null, job);
    }

    void createTopic(String topic) throws ExecutionException, InterruptedException {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", servers))) {
            admin.createTopics(List.of(new NewTopic(topic, 1, (short) 1))).all().get();
        }
    }

    void produce(String topic, String key, String value) throws ExecutionException, InterruptedException {
        try (Producer<String, String> producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", servers), new StringSerializer(), new StringSerializer())) {
            producer.send(new ProducerRecord<>(topic, key, value)).get();
        }
    }

    /** The committed values of a topic, as text. */
    List<String> read(String topic) {
        return TopicDump.records(new Connection(Pool.at(servers)), topic).stream()
                .map(record -> new String(record.value(), UTF_8))
                .toList();
    }

    /** The format that the ledger declares. */
    int ledgerFormat() {
        return TopicDump.records(new Connection(Pool.at(servers)), name + ".ledger").stream()
                .filter(record -> Arrays.equals(record.key(), "format".getBytes(UTF_8)))
                .mapToInt(record -> Integer.parseInt(new String(record.value(), UTF_8)))
                .max()
                .orElseThrow();
    }

    /**
     * The results, allocations and dead letters, by topic, as the released jars read them. They are read until they are
     * complete, because a transaction becomes visible in one partition after another.
     */
    JsonNode readWithReleasedJars(Build release, Predicate<JsonNode> complete) {
        return await().until(() -> readWithReleasedJars(release), complete);
    }

    /** The results of a feed's records are passed over. */
    void assertOneResultEach(Build release, List<String> ids) {
        assertThat(resultIds(readWithReleasedJars(
                        release, topics -> resultIds(topics).containsAll(ids))))
                .filteredOn(id -> !id.startsWith(Flows.TOPIC_PREFIX))
                .containsExactlyInAnyOrderElementsOf(ids);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        close();
        if (context.getExecutionException().isPresent()) {
            children.forEach(child -> System.err.println("--- " + child.errFile() + "\n" + child.err()));
        }
    }

    @Override
    public void close() {
        children.forEach(ChildProcess::kill);
    }

    private JsonNode readWithReleasedJars(Build release) {
        ChildProcess reader = ChildProcess.start(
                Build.LOGS,
                "released-reader",
                new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-Devenkeel.log=WARN",
                        "-cp",
                        release.home().resolve("lib") + "/*",
                        "src/test/released/PrintTopics.java",
                        servers,
                        name));
        children.add(reader);
        return Json.parse(outputOf(reader).getBytes(UTF_8));
    }

    private ChildProcess startServer(Build build, Object... arguments) {
        return start(
                build,
                Stream.concat(Arrays.stream(arguments), Stream.of("--bootstrap-servers", servers, "--pool", name)));
    }

    private ChildProcess start(Build build, Stream<Object> arguments) {
        ChildProcess child = build.start(arguments.map(String::valueOf).toList());
        children.add(child);
        return child;
    }

    private static List<String> resultIds(JsonNode topics) {
        return topics.get("results")
                .valueStream()
                .map(result -> result.get("id").asText())
                .toList();
    }

    private static String outputOf(ChildProcess child) {
        int status = child.exitStatus();
        assertThat(status).as("%s%s", child.out(), child.err()).isZero();
        return child.out();
    }

    private static String startBroker() {
        // So this build's election timeout is 6 s, like that of the releases, and a short stall changes no role.
        EmbeddedBroker broker = EmbeddedBroker.start(0, null, Map.of("group.min.session.timeout.ms", "6000"));
        Runtime.getRuntime().addShutdownHook(new Thread(broker::close));
        return broker.bootstrapServers();
    }
}
