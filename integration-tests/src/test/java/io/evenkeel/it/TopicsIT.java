package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.evenkeel.executor.AllocationConsumer;
import io.evenkeel.executor.AllocationHandler;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.messaging.Pool;
import io.evenkeel.node.LoadSource;
import io.evenkeel.node.SchedulerNode;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class TopicsIT {
    private final Pool pool = TestKafka.newPool();
    private final Admin admin = new Connection(pool).admin();

    @AfterEach
    void close() {
        admin.close();
    }

    @Test
    void topicsAreCreatedAsTheyShouldBeAndAcceptedAgain() {
        new TopicSetup(3, 0).apply(admin, pool);
        await().atMost(Processes.PATIENCE).ignoreExceptions().untilAsserted(() -> {
            TopicSetup.DEFAULT.apply(admin, pool);
            assertThat(List.of(partitions(Topic.EXCHANGE), partitions(Topic.LEDGER)))
                    .containsExactly(3, 1);
            assertThat(setting(Topic.EXCHANGE, "retention.ms")).isEqualTo("600000");
            assertThat(setting(Topic.LEDGER, "cleanup.policy")).isEqualTo("compact");
        });
    }

    @Test
    void aLedgerThatWouldLoseRecordsIsRefused() {
        Connection.await(admin.createTopics(List.of(new NewTopic(Topic.LEDGER.in(pool), 1, (short) 1)))
                .all());

        try (GatewayRunner gateway =
                GatewayRunner.start(new Connection(pool), GatewaySettings.of(Source.DEMAND, StepSettings.DEFAULT))) {
            assertThat(gateway.ended())
                    .failsWithin(Processes.PATIENCE)
                    .withThrowableThat()
                    .withMessageContaining(".ledger has cleanup.policy=delete");
        }
    }

    @Test
    void aTopicMadeElsewhereIsUsedAndItsRisksAreNamed() {
        Connection.await(admin.createTopics(List.of(new NewTopic(Topic.JOBS.in(pool), 1, (short) 1)
                        .configs(Map.of("retention.ms", "-1", "retention.bytes", "1000000"))))
                .all());

        await().atMost(Processes.PATIENCE)
                .ignoreExceptions()
                .untilAsserted(() -> assertThat(new TopicSetup(1, 1).apply(admin, pool))
                        .containsExactly(Topic.JOBS.in(pool)
                                + ": retention.bytes=1000000, so records may go before they are read;"
                                + " it should be -1"));
        assertThat(new TopicSetup(1, 3).apply(admin, pool))
                .anyMatch(warning -> warning.startsWith("Every topic of the pool: a replication factor of 1"));
    }

    @Test
    void aLargeJobRunsWithAnotherApplicationsClientProperties() {
        Pool configured = pool.withKafkaConfig(Map.of(
                "request.timeout.ms", "60000",
                "max.request.size", "1024",
                "buffer.memory", "65536",
                "transaction.timeout.ms", "86400000"));
        try (TestPool test = new TestPool(configured)) {
            test.add("a", worker -> worker);
            test.client.submit(TestPool.job("large", "sleep", 1)
                    .setPayload("\"" + "x".repeat(130_000) + "\"")
                    .build());

            test.awaitState("large", JobState.SUCCEEDED);
        }
    }

    @Test
    void moreCopiesThanBrokersAreRefused() {
        assertThatThrownBy(() -> new TopicSetup(1, 9).apply(admin, pool)).hasMessageContaining("cannot keep 9 copies");
    }

    @Test
    void anExecutorIsGivenAFailedAllocationAgainAndResumesAfterTheLastOne() {
        Connection connection = new Connection(pool);
        List<Long> steps = new CopyOnWriteArrayList<>();
        AllocationHandler failsOnce = allocation -> {
            steps.add(allocation.getStep());
            if (steps.size() == 1) {
                throw new IOException("the platform's queue is down");
            }
        };
        GatewaySettings settings = GatewaySettings.of(Source.DEMAND, StepSettings.DEFAULT);
        try (GatewayRunner gateway = GatewayRunner.start(connection, settings);
                SchedulerNode node = SchedulerNode.start(pool, "a", LoadSource.fixed(1, 1, 0))) {
            await().atMost(Processes.PATIENCE)
                    .until(() -> gateway.view().status().ready());
            for (List<Long> expected : List.of(List.of(1L, 1L), List.of(1L, 1L, 2L))) {
                TestKafka.send(pool, Topic.DEMAND, "{\"node\": \"a\", \"work\": 10}");
                try (AllocationConsumer executor = AllocationConsumer.start(pool, "a", failsOnce)) {
                    await().atMost(Processes.PATIENCE)
                            .untilAsserted(() -> assertThat(steps).isEqualTo(expected));
                }
            }
        }
    }

    private int partitions(Topic<?> topic) {
        return Connection.await(admin.describeTopics(List.of(topic.in(pool))).allTopicNames())
                .get(topic.in(pool))
                .partitions()
                .size();
    }

    private String setting(Topic<?> topic, String name) {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic.in(pool));
        return Connection.await(admin.describeConfigs(List.of(resource)).all())
                .get(resource)
                .get(name)
                .value();
    }
}
