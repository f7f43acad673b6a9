package io.evenkeel.it.released;

import static io.evenkeel.it.released.MixedPool.await;
import static io.evenkeel.it.released.MixedPool.shellJob;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.it.released.MixedPool.Gateway;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Released commands and consumers keep working with a pool that is wholly upgraded. */
@ParameterizedClass
@MethodSource(Build.EACH_RELEASE)
class ClientsCompatibility {
    private static final String FEED = "feed-" + UUID.randomUUID();

    /** The tests share it, so the ids of each begin with its release's version. */
    @AutoClose
    private static final MixedPool POOL = new MixedPool();

    private static Gateway gateway;

    @Parameter
    Build release;

    @TempDir
    Path folder;

    @BeforeAll
    static void startACurrentPool() throws ExecutionException, InterruptedException {
        POOL.startNode(Build.CURRENT, "a");
        POOL.startNode(Build.CURRENT, "b");
        POOL.createTopic(FEED);
        gateway = POOL.startGateway(Build.CURRENT, "--feed", FEED + "=command:/bin/sh");
        gateway.awaitNodes("a", "b");
        POOL.produce("not a job");
    }

    /** It reads the tables and not {@code --json}, which would pass on whatever the gateway says. */
    @Test
    void everyReleasedClientCommandWorks() throws IOException {
        String greet = id("greet");
        String unwanted = id("unwanted");
        Path file = Files.writeString(folder.resolve("jobs.json"), """
                {"id": "%s", "type": "command", "args": ["/bin/sh", "-c", "echo hello"], "cost": "1s"}
                """.formatted(greet));
        assertThat(released("submit", file, "--wait")).containsPattern(greet + " +succeeded +[ab] +\\d+ +hello");
        assertThat(released("job", greet)).containsPattern("state +succeeded").contains("output\n  hello");

        gateway.client().submit(shellJob(unwanted, "true").setType("unknown").build());
        assertThat(released("cancel", unwanted)).contains("is cancelled");
        assertThat(released("jobs", "--state", "cancelled"))
                .containsPattern(unwanted + " +cancelled +unknown +default")
                .doesNotContain(greet);

        long step = gateway.awaitStepOf(2);
        assertThat(released("steps", "--limit", 1000)).containsPattern("(?m)^ *" + step + " +agreed");
        assertThat(released("explain", step, "--json")).containsPattern("\"replay\" ?: ?\"confirmed\"");

        released("drain", "a");
        gateway.awaitDrained("a");
        await().untilAsserted(() -> assertThat(released("nodes")).containsPattern("(?m)^a +8 .* (true|yes) +name=a"));
        released("resume", "a");
        gateway.awaitDrained();

        if (release.hasFlows()) {
            commandsForWorkflowsWork();
        }
    }

    @Test
    void theReleasedJarsReadResultsAllocationsAndDeadLetters() {
        List<String> ids = gateway.client()
                .submit(List.of(
                        shellJob(id("succeeds"), "printf $EVENKEEL_TASK")
                                .setTasks(2)
                                .build(),
                        shellJob(id("fails"), "exit 7").build(),
                        shellJob(id("cancelled"), "true").setType("unknown").build()));
        gateway.client().cancel(id("cancelled"));
        gateway.awaitState(id("succeeds"), JobState.SUCCEEDED);
        gateway.awaitState(id("fails"), JobState.FAILED);
        JsonNode step = gateway.get("/v1/steps/" + gateway.awaitStepOf(2));

        JsonNode topics = POOL.readWithReleasedJars(
                release,
                read -> read.get("results").findValuesAsText("id").containsAll(ids)
                        && !read.get("dead-letters").isEmpty());

        assertThat(topics.get("results"))
                .filteredOn(result -> ids.contains(result.get("id").asText()))
                .map(result -> fields(result, "id", "state", "tasks/0/exitStatus", "tasks/1/output"))
                .containsExactlyInAnyOrder(
                        id("succeeds,SUCCEEDED,0,1"), id("fails,FAILED,7,"), id("cancelled,CANCELLED,null,"));
        assertThat(topics.get("dead-letters"))
                .map(letter -> fields(letter, "value", "offset", "truncated"))
                .containsExactly("not a job,0,false");
        String[] shown = {"node", "capacity", "occupied", "arrivals", "workload"};
        assertThat(topics.get("allocations"))
                .filteredOn(allocation -> allocation.get("step").equals(step.get("step")))
                .map(allocation -> fields(allocation, shown))
                .hasSize(2)
                .containsExactlyInAnyOrderElementsOf(step.get("participants")
                        .valueStream()
                        .map(participant -> fields(participant, shown))
                        .toList());
    }

    private void commandsForWorkflowsWork() throws IOException {
        String batch = id("nightly");
        Path file = Files.writeString(folder.resolve("workflow.csv"), """
                id,type,args,after,gang,tasks,maxAttempts
                %1$s-first,command,/bin/sh -c 'case $EVENKEEL_JOB_ID in *retry*) ;; *) exit 3;; esac',,,,1
                %1$s-gang,command,/bin/sh -c 'echo rank $EVENKEEL_RANK',%1$s-first,true,2,1
                """.formatted(batch));
        released("submit", file, "--batch", batch);
        gateway.awaitState(batch + "-gang", JobState.CANCELLED);
        assertThat(released("batch", batch)).contains("1 failed", "exit status 3");
        assertThat(released("retry", "--batch", batch, "--wait")).contains("2 succeeded");
        assertThat(released("wait", "--batch", batch)).contains("2 succeeded");
        assertThat(released("batches")).contains(batch);
        assertThat(released("logs", batch + "-gang.retry-1")).isEqualTo("rank 0\nrank 1\n");
        assertThat(released("run", "--kind", "greeting", "--", "/bin/sh", "-c", "echo hello"))
                .isEqualTo("hello\n");
        assertThat(released("kinds")).containsPattern("(?m)^greeting ");
        released("queue set", "research", "--weight", 3, "--max-running", 7);
        assertThat(released("queues")).containsPattern("(?m)^research .*\\b3\\b");
        await().untilAsserted(() -> assertThat(released("feeds")).containsPattern(FEED + " +command +false +0 +true"));
    }

    private String id(String name) {
        return release + "-" + name;
    }

    private String released(String command, Object... arguments) {
        return POOL.run(
                release,
                Stream.concat(Stream.of((command + " --url " + gateway.url()).split(" ")), Arrays.stream(arguments))
                        .toArray());
    }

    private static String fields(JsonNode record, String... paths) {
        return String.join(
                ",",
                Arrays.stream(paths).map(path -> record.at("/" + path).asText()).toList());
    }
}
