package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.consumer.EvenkeelConsumer;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.files.SettingsFile;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.soak.TopicDump;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.metadata.authorizer.StandardAuthorizer;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class SecurityIT {
    private static final String JAAS = "org.apache.kafka.common.security.plain.PlainLoginModule required ";

    private static final String FEEDS = """
            feed=orders=command:cat
            feed=payroll=sleep
            feed=quotes=command:cat
            feed-direct=quotes
            feed-replies=quotes=answers
            feed-replies=orders=invoices
            feed-dead-letters=orders=set-aside
            """;

    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    @Test
    void aPageOnAnotherOriginCannotReachALoopbackGateway() throws IOException {
        try (TestPool test = new TestPool();
                Socket socket =
                        new Socket("127.0.0.1", URI.create(test.api.url()).getPort())) {
            String job = "{\"id\": \"x\", \"type\": \"sleep\", \"cost\": 1}";
            for (String origin : List.of("https://elsewhere.example", "null", "http://127.0.0.1:1")) {
                assertThat(test.api
                                .send("POST", "/v1/jobs", job, "Origin", origin, "Content-Type", "text/plain")
                                .statusCode())
                        .isEqualTo(403);
            }
            socket.getOutputStream().write("GET /v1/jobs HTTP/1.1\r\nHost: rebound.example\r\n\r\n".getBytes(UTF_8));
            assertThat(new String(socket.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 403");
            assertThat(test.client.status("x")).isEmpty();
            assertThat(test.api
                            .send("POST", "/v1/jobs", job, "Origin", test.api.url())
                            .statusCode())
                    .isEqualTo(202);
            assertThat(test.api
                            .send(
                                    "POST",
                                    "/v1/jobs",
                                    "{\"type\": \"sleep\"}",
                                    "Origin",
                                    "https://proxy.example",
                                    "Sec-Fetch-Site",
                                    "same-origin")
                            .statusCode())
                    .as("the gateway's own page, behind a proxy")
                    .isEqualTo(202);
        }
    }

    @Test
    void aGatewayBeyondLoopbackNeedsAToken() {
        assertThat(CommandResult.of(
                                "gateway",
                                "--bootstrap-servers",
                                TestKafka.newPool().bootstrapServers(),
                                "--host",
                                "0.0.0.0")
                        .complaint())
                .contains("EVENKEEL_TOKEN", "--allow-unauthenticated");
    }

    @Test
    void aJobRunsOverHttpsAndSaslWithJustTheDocumentedAcls() throws Exception {
        TestCertificate certificate = TestCertificate.in(folder);
        String servers = startBroker(certificate);
        Pool root = as("admin", servers, certificate);
        grantDocumentedAcls(root);
        Path token = Files.writeString(folder.resolve("token"), "token-s3cret\n");
        ChildProcess gateway = processes.start(
                "gateway",
                "-v",
                "--bootstrap-servers",
                servers,
                "--kafka-config",
                login("gateway", "gateway-s3cret", certificate),
                "--port=0",
                "--config",
                Files.writeString(folder.resolve("feeds.properties"), FEEDS),
                "--token-file",
                token,
                "--tls-keystore",
                certificate.keyStore(),
                "--tls-keystore-password",
                TestCertificate.PASSWORD);
        ChildProcess node = startNode("a", servers, login("node", "node-s3cret", certificate));
        ChildProcess intruder = startNode("b", servers, login("node", "wrong-s3cret", certificate));
        String url = gateway.address();
        JobClient anonymous = JobClient.at(url).withTls(Secrets.trusting(certificate.pem()));
        JobClient client = anonymous.withToken("token-s3cret");

        await().atMost(Processes.PATIENCE)
                .ignoreException(GatewayException.class)
                .untilAsserted(() -> client.submit(TestPool.job("j", "sleep", 1).build()));

        assertThat(client.await("j", Processes.PATIENCE).state()).isEqualTo(JobState.SUCCEEDED);
        CommandResult shown = CommandResult.of(
                "job", "j", "--json", "--url", url, "--token-file", token, "--ca-cert", certificate.pem());
        assertThat(shown.json().get("state").asText()).isEqualTo("succeeded");
        assertThatThrownBy(() -> anonymous.status("j")).hasMessageContainingAll("needs a token", "--token-file");
        assertThatThrownBy(() -> anonymous.withToken("token-s3cre").status("j")).hasMessage("the token is wrong");
        assertThatThrownBy(() -> JobClient.at(url).status("j")).hasMessageContaining("certific");
        forbiddenFeedsSaySoAndLeaveTheRestRunning(root, client);
        aConsumerLogsInAndThrowsForARightThatItLacks(root, as("node", servers, certificate));

        await().atMost(Processes.PATIENCE).until(() -> intruder.err().contains("Authentication failed"));
        assertThat(logOfACommand(client)).startsWith("1\n2\n");
        goesOnWithoutRightsToOutput(servers, certificate, client, node);
        assertThat(gateway.err() + gateway.out() + node.err() + intruder.err()).doesNotContain("s3cret");
    }

    @Test
    void aMalformedLoginIsRefusedWithoutRepeatingIt() throws IOException {
        Path config =
                Files.writeString(folder.resolve("bad.properties"), "sasl.jaas.config=" + JAAS + "password=my s3cret;");

        assertThat(CommandResult.of(
                                "node",
                                "--id",
                                "a",
                                "--bootstrap-servers",
                                TestKafka.newPool().bootstrapServers(),
                                "--kafka-config",
                                config)
                        .complaint())
                .contains("sasl.jaas.config")
                .doesNotContain("s3cret");
    }

    private ChildProcess startNode(String id, String servers, Path login) {
        return processes.start(
                "node",
                "-v",
                "--id",
                id,
                "--allow-command=seq,cat",
                "--bootstrap-servers",
                servers,
                "--kafka-config",
                login);
    }

    private void goesOnWithoutRightsToOutput(
            String servers, TestCertificate certificate, JobClient client, ChildProcess node) throws Exception {
        Pool pool = as("gateway", servers, certificate);
        try (Admin root = new Connection(as("admin", servers, certificate)).admin();
                Admin gateway = new Connection(pool).admin()) {
            Connection.await(root.createAcls(List.of(new AclBinding(
                            new ResourcePattern(ResourceType.TOPIC, Topic.OUTPUT.in(pool), PatternType.LITERAL),
                            new AccessControlEntry("User:*", "*", AclOperation.ALL, AclPermissionType.DENY))))
                    .all());
            await().atMost(Processes.PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(TopicSetup.DEFAULT.apply(gateway, pool))
                            .anyMatch(warning -> warning.contains("goes on without logs")));
        }
        assertThat(logOfACommand(client))
                .startsWith("[evenkeel: earlier output is left out]")
                .endsWith("\n2000\n");
        await().atMost(Processes.PATIENCE).until(() -> node.err().contains("goes on without logs"));
    }

    private static String logOfACommand(JobClient client) throws Exception {
        String id = client.submit(
                TestPool.job("", "command", 1).setArgs(List.of("seq", "2000")).build());
        client.await(id, Processes.PATIENCE);
        return client.logs(id).text();
    }

    private Pool as(String user, String servers, TestCertificate certificate) throws IOException {
        return Pool.at(servers)
                .withKafkaConfig(SettingsFile.readForKafka(
                        new TextFile(login(user, user + "-s3cret", certificate), null, Assertions::fail), Set.of()));
    }

    private static void forbiddenFeedsSaySoAndLeaveTheRestRunning(Pool root, JobClient client) throws Exception {
        Connection connection = new Connection(root);
        ConditionFactory patiently = await().atMost(Processes.PATIENCE).ignoreException(GatewayException.class);
        TestKafka.send(root, new ProducerRecord<>("orders", "first".getBytes(UTF_8)));
        patiently.untilAsserted(() -> assertThat(TopicDump.records(connection, "invoices"))
                .extracting(reply -> new String(reply.value(), UTF_8))
                .containsExactly("first"));
        assertThat(client.feeds().get(1).problem().orElseThrow()).containsPattern("(?i)authoriz|may not|allowed");

        // Until its next look the gateway takes the topic to be open, and has this record's transaction refused.
        AclBinding ban = new AclBinding(
                new ResourcePattern(ResourceType.TOPIC, "invoices", PatternType.LITERAL),
                new AccessControlEntry("User:gateway", "*", AclOperation.WRITE, AclPermissionType.DENY));
        try (Admin admin = connection.admin()) {
            Connection.await(admin.createAcls(List.of(ban)).all());
            TestKafka.send(root, new ProducerRecord<>("orders", "second".getBytes(UTF_8)));
            patiently.untilAsserted(
                    () -> assertThat(client.feeds().get(0).problem()).contains("this user may not write to invoices"));
            patiently.untilAsserted(
                    () -> client.submit(TestPool.job("meanwhile", "sleep", 1).build()));
            assertThat(client.await("meanwhile", Processes.PATIENCE).state()).isEqualTo(JobState.SUCCEEDED);
            Connection.await(admin.deleteAcls(List.of(ban.toFilter())).all());
        }
        TestKafka.send(root, new ProducerRecord<>("orders", "third".getBytes(UTF_8)));
        patiently.untilAsserted(() -> assertThat(Stream.concat(
                        TopicDump.records(connection, "invoices").stream().map(reply -> ByteBuffer.wrap(reply.value())),
                        TopicDump.values(connection, Topic.DEAD_LETTERS).stream()
                                .map(letter -> letter.getValue().orElseThrow())))
                .map(value -> UTF_8.decode(value).toString())
                .containsExactlyInAnyOrder("first", "second", "third"));
        aDirectFeedNamesTheRightThatItsNodeLacks(root, client);
    }

    private static void aDirectFeedNamesTheRightThatItsNodeLacks(Pool root, JobClient client) {
        try (FeedBench bench = new FeedBench(root)) {
            TestKafka.send(root, new ProducerRecord<>("quotes", "first".getBytes(UTF_8)));
            FeedBench.eventually(() -> assertThat(bench.values("answers")).containsExactly("first"));

            AclBinding ban = new AclBinding(
                    new ResourcePattern(ResourceType.TOPIC, "quotes", PatternType.LITERAL),
                    new AccessControlEntry("User:node", "*", AclOperation.READ, AclPermissionType.DENY));
            Connection.await(bench.admin.createAcls(List.of(ban)).all());
            FeedBench.eventually(() -> assertThat(client.feeds().get(2).problem())
                    .contains("node 'a' cannot run it: it lacks Read on the topic quotes"));
            TestKafka.send(root, new ProducerRecord<>("quotes", "second".getBytes(UTF_8)));
            Connection.await(bench.admin.deleteAcls(List.of(ban.toFilter())).all());
            FeedBench.eventually(() -> assertThat(bench.values("answers")).containsExactly("first", "second"));
        }
    }

    private static void aConsumerLogsInAndThrowsForARightThatItLacks(Pool root, Pool node) {
        assertThat(consume(root, "orders")).startsWith("first");
        assertThatThrownBy(() -> consume(node, "orders"))
                .isInstanceOf(TopicAuthorizationException.class)
                .hasMessageContaining("orders");
        assertThatThrownBy(() -> consume(node, "quotes"))
                .isInstanceOf(AuthorizationException.class)
                .hasMessageContaining("evenkeel-secured.");
    }

    private static List<String> consume(Pool user, String topic) {
        Map<String, Object> properties = new HashMap<>(user.kafkaConfig());
        properties.putAll(Map.of(
                "bootstrap.servers", user.bootstrapServers(), "group.id", "secured", "auto.offset.reset", "earliest"));
        try (KafkaConsumer<String, String> consumer =
                new EvenkeelConsumer<>(properties, new StringDeserializer(), new StringDeserializer())) {
            consumer.subscribe(List.of(topic));
            return ConsumerBench.take(consumer, 1);
        }
    }

    /** Reads the table in the docs, so that the two cannot drift apart. */
    private static void grantDocumentedAcls(Pool pool) throws IOException {
        Pattern row = Pattern.compile("\\| (gateway|node) \\| (topic|group|transactional id)s? (.*) \\| (.*) \\|");
        List<AclBinding> acls = new ArrayList<>();
        row.matcher(Files.readString(Path.of("../docs/security.md"))).results().forEach(found -> {
            ResourceType type = ResourceType.valueOf(constant(found.group(2)));
            Pattern.compile("`(.*?)`")
                    .matcher(found.group(3))
                    .results()
                    .map(name -> name.group(1)
                            .replace("<pool>", pool.name())
                            .replace("<direct-feed>", "quotes")
                            .replace("<its-replies>", "answers")
                            .replace("<its-group>", pool.name() + ".quotes")
                            .replace("<feed>", "orders")
                            .replace("<replies>", "invoices")
                            .replace("<dead-letters>", "set-aside"))
                    .forEach(name -> {
                        ResourcePattern resource = new ResourcePattern(
                                type,
                                name.replace("*", ""),
                                name.endsWith("*") ? PatternType.PREFIXED : PatternType.LITERAL);
                        for (String operation : found.group(4).split(", ")) {
                            acls.add(new AclBinding(
                                    resource,
                                    new AccessControlEntry(
                                            "User:" + found.group(1),
                                            "*",
                                            AclOperation.valueOf(constant(operation)),
                                            AclPermissionType.ALLOW)));
                        }
                    });
        });
        try (Admin admin = new Connection(pool).admin()) {
            Connection.await(admin.createAcls(acls).all());
            Connection.await(admin.createTopics(
                            Stream.of("orders", "invoices", "set-aside", "payroll", "quotes", "answers")
                                    .map(topic -> new NewTopic(topic, 1, (short) 1))
                                    .toList())
                    .all());
        }
    }

    private static String constant(String words) {
        return words.replaceAll("(?<=[a-z]) ?(?=[A-Z])| ", "_").toUpperCase(Locale.ROOT);
    }

    private String startBroker(TestCertificate certificate) throws IOException {
        Path config = Files.writeString(folder.resolve("broker.properties"), """
    listener.security.protocol.map=CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT
    sasl.enabled.mechanisms=PLAIN
    sasl.mechanism.inter.broker.protocol=PLAIN
    listener.name.client.plain.sasl.jaas.config=%s username="admin" password="admin-s3cret" \
    user_admin="admin-s3cret" user_gateway="gateway-s3cret" user_node="node-s3cret";
    ssl.keystore.location=%s
    ssl.keystore.type=PKCS12
    ssl.keystore.password=%s
    ssl.truststore.location=%s
    ssl.truststore.type=PEM
    authorizer.class.name=%s
    super.users=User:admin;User:ANONYMOUS
    """.formatted(
                        JAAS,
                        certificate.keyStore(),
                        TestCertificate.PASSWORD,
                        certificate.pem(),
                        StandardAuthorizer.class.getName()));
        return processes
                .start("broker", "--port", 0, "--data-dir", folder.resolve("kafka"), "--broker-config", config)
                .address();
    }

    private Path login(String user, String password, TestCertificate certificate) throws IOException {
        return Files.writeString(Files.createTempFile(folder, user, ".properties"), """
    security.protocol=SASL_SSL
    sasl.mechanism=PLAIN
    sasl.jaas.config=%s username="%s" password="%s";
    ssl.truststore.type=PEM
    ssl.truststore.location=%s
    """.formatted(
                        JAAS, user, password, certificate.pem()));
    }
}
