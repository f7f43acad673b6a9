package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.client.JobStatus;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.gateway.http.Endpoint;
import io.evenkeel.internal.gateway.http.HttpApi;
import io.evenkeel.internal.gateway.http.Route;
import io.evenkeel.internal.gateway.kafka.OutputReader;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.scheduling.Source;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.evenkeel.worker.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** A gateway and its workers in this JVM, on the shared broker. */
final class TestPool implements AutoCloseable {
    /** Making a partition takes the broker longer than most tests take to use it. */
    static final int PARTITIONS = 2;

    /**
     * A crowded machine can stall this JVM, and the broker in it, for longer than the default timeout, and a standby
     * would then take over. A gateway that is closed leaves the election at once, so no test waits for this timeout.
     */
    private static final Duration ELECTION_TIMEOUT = Duration.ofSeconds(30);

    private static final GatewaySettings SETTINGS =
            GatewaySettings.of(Source.JOBS, StepSettings.DEFAULT).withTopics(new TopicSetup(PARTITIONS, 0));

    final Pool pool;
    final PoolView gateway;
    final Api api;
    final JobClient client;
    final Gateway server;
    private final List<Worker> workers = new ArrayList<>();

    TestPool() {
        this(TestKafka.newPool());
    }

    TestPool(Pool pool) {
        this(pool, UnaryOperator.identity());
    }

    TestPool(Pool pool, UnaryOperator<Gateway.Builder> description) {
        this.pool = pool;
        Gateway.Builder builder = Gateway.builder(pool).http(0).electionTimeout(ELECTION_TIMEOUT);
        ((BuilderInternals) builder).replaceSettings(SETTINGS);
        server = description.apply(builder).start();
        gateway = ((GatewayInternals) server).view();
        api = new Api(server.url().orElseThrow()).awaitReady();
        client = JobClient.at(api.url());
    }

    /** The routes that its gateway serves. */
    List<Route> routes() {
        return Route.all(((GatewayInternals) server).backend(), new OutputReader(new Connection(pool)));
    }

    HttpApi serveAlso(Endpoint endpoint) {
        return HttpApi.start(((GatewayInternals) server).backend(), endpoint, 64 << 20);
    }

    void start(String id, UnaryOperator<Worker.Builder> description) {
        workers.add(
                description.apply(Worker.builder(pool, id).grace(Duration.ZERO)).start());
    }

    /** Returns once the gateway knows that the worker takes jobs. */
    void add(String id, UnaryOperator<Worker.Builder> description) {
        start(id, description);
        await().atMost(Processes.PATIENCE)
                .until(() -> gateway.members().stream()
                        .anyMatch(member ->
                                member.id().equals(id) && member.executor().isPresent()));
    }

    void stopWorkers() {
        workers.parallelStream().forEach(Worker::close);
        workers.clear();
    }

    void awaitState(String id, JobState state) {
        await().atMost(Processes.PATIENCE)
                .ignoreException(GatewayException.class)
                .untilAsserted(() -> {
                    Optional<JobStatus> status = client.status(id);
                    assertThat(status.map(JobStatus::state)).as("%s", status).contains(state);
                });
    }

    /** Runs a client command against the gateway. */
    CommandResult run(Object... arguments) {
        return CommandResult.with(Map.of("EVENKEEL_URL", api.url()), arguments);
    }

    static Job.Builder job(String id, String type, long cost) {
        return Job.newBuilder().setId(id).setType(type).setCost(cost);
    }

    @Override
    public void close() {
        stopWorkers();
        server.close();
    }
}
