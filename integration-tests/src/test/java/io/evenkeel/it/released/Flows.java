package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.await;
import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ExecutionException;

/**
 * An ordered feed, a chain of jobs and a gang, which a test begins under one build and may finish under another. They
 * need four cores, and wait for a file in between.
 */
final class Flows {
    static final String TOPIC_PREFIX = "scripts-";

    private final MixedPool pool;
    private final Path folder;
    private final String topic = TOPIC_PREFIX + UUID.randomUUID();
    private final List<String> replies = new ArrayList<>();
    private final List<String> deadLetters = new ArrayList<>();
    private final List<String> jobs = new ArrayList<>();

    Flows(MixedPool pool, Path folder) {
        this.pool = pool;
        this.folder = folder;
    }

    String topic() {
        return topic;
    }

    /** With which a gateway reads the feed. */
    Object[] options() {
        return new Object[] {
            "--feed=" + topic + "=command:/bin/sh",
            "--feed-ordered=" + topic,
            "--feed-queue=" + topic + "=scripts",
            "--feed-max-attempts=" + topic + "=1",
            "--feed-replies=" + topic + "=" + topic + ".replies",
            "--feed-dead-letters=" + topic + "=" + topic + ".dead"
        };
    }

    /** The ids of the jobs that have been submitted, each of which is to have one result. */
    List<String> jobs() {
        return jobs;
    }

    /** Returns once a record has been given up, and another record, the chain's first job and the gang all run. */
    void begin(Gateway gateway, String name) throws ExecutionException, InterruptedException {
        String wait = MixedPool.waitingFor(folder.resolve(name));
        deadLetters.add("exit 7 # " + name);
        pool.produce(topic, name, deadLetters.get(deadLetters.size() - 1));
        pool.produce(topic, name, wait + "; printf '" + name + " first on %s' $EVENKEEL_NODE");
        pool.produce(topic, name, "printf '" + name + " second'");
        jobs.addAll(gateway.client()
                .submit(List.of(
                        shellJob(name + "-parent", wait + "; touch '" + folder.resolve(name + "-made") + "'")
                                .setBatch(name)
                                .build(),
                        shellJob(name + "-child", "test -e '" + folder.resolve(name + "-made") + "'")
                                .setBatch(name)
                                .setAfter(List.of(name + "-parent"))
                                .build(),
                        shellJob(name + "-gang", wait + "; printf $EVENKEEL_RANK/$EVENKEEL_GANG_SIZE")
                                .setBatch(name)
                                .setGang(true)
                                .setTasks(2)
                                .build())));
        gateway.awaitState(name + "-parent", JobState.RUNNING);
        gateway.awaitState(name + "-gang", JobState.RUNNING);
        await().untilAsserted(() -> assertThat(
                        gateway.get("/v1/jobs?queue=scripts&limit=3").findValuesAsText("state"))
                .containsExactly("queued", "running", "failed"));
    }

    /** Lets them go on, with one more record, and checks that each ends once and in order on a node of that name. */
    void finish(Gateway gateway, String name, String node)
            throws IOException, ExecutionException, InterruptedException {
        pool.produce(topic, name, "printf '" + name + " third'");
        Files.createFile(folder.resolve(name));

        assertThat(gateway.awaitState(name + "-child", JobState.SUCCEEDED).node())
                .contains(node);
        gateway.awaitState(name + "-gang", JobState.SUCCEEDED);
        assertThat(gateway.get("/v1/jobs/" + name + "-gang").get("taskStatuses"))
                .map(task ->
                        task.get("output").asText() + " on " + task.get("node").asText())
                .containsExactly("0/2 on " + node, "1/2 on " + node);
        assertThat(gateway.get("/v1/batches/" + name).path("succeeded").asInt()).isEqualTo(3);
        replies.addAll(List.of(name + " first on " + node, name + " second", name + " third"));
        assertThat(await().until(() -> pool.read(topic + ".replies"), read -> read.contains(name + " third")))
                .isEqualTo(replies);
        assertThat(pool.read(topic + ".dead")).isEqualTo(deadLetters);
    }
}
