package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The life of jobs under {@code dev}, driven by the client commands. */
class DevIT {
    @RegisterExtension
    final Processes processes = new Processes();

    @TempDir
    Path folder;

    private final int kafkaPort = ChildProcess.freePort();
    private String url;

    @Test
    @Tag("slow")
    void aThousandCommandsRunOnceEachAndEverythingOutlivesARestart() throws IOException {
        ChildProcess dev = dev();
        Path log = folder.resolve("ran.txt");
        List<String> ids = IntStream.range(0, 1000).mapToObj(i -> "job-" + i).toList();
        Path jobs = Files.write(
                folder.resolve("jobs.jsonl"),
                ids.stream()
                        .map(id -> command(id, "echo $EVENKEEL_JOB_ID >> " + log))
                        .toList());

        assertThat(client("submit", jobs, "--wait").json().get("succeeded").asInt())
                .isEqualTo(1000);
        assertThat(client("submit", jobs, "--wait").json().get("repeated").asInt())
                .isEqualTo(1000);

        CommandResult failing = client("submit", write(command("bad", "echo oops; exit 7")), "--wait");
        assertThat(failing.status()).isEqualTo(1);
        assertThat(failing.out()).contains("exit status 7", "oops");
        assertThat(client("submit", write("id,type,cost,cores\nwaits,sleep,1s,512\ndropped,slep,1s,512"))
                        .err())
                .hasLineCount(1)
                .contains("no live node has the type 'slep', so 1 job waits");
        assertThat(client("cancel", "dropped").json().get("state").asText()).isEqualTo("cancelled");
        assertThat(client("feeds").json().at("/0/ready").asBoolean())
                .as("dev has made the feed's topic")
                .isTrue();
        client("drain", "node-2").json();
        JsonNode before = client("jobs", "--limit", 0).json();
        assertThat(before).hasSize(1003);

        dev.stop();
        dev();

        assertThat(client("jobs", "--limit", 0).json()).isEqualTo(before);
        assertThat(client("job", "waits").json().get("reason").asText()).contains("fewer than 512 cores");
        assertThat(client("nodes").json())
                .extracting(node -> node.get("drained").asBoolean())
                .containsExactly(false, true, false, false);
        client("resume", "node-2").json();
        assertThat(client("submit", jobs).json().get("accepted").asInt()).isZero();
        assertThat(Files.readAllLines(log)).containsExactlyInAnyOrderElementsOf(ids);
        assertThat(TestKafka.values(Pool.at("127.0.0.1:" + kafkaPort), Topic.RESULTS))
                .filteredOn(result -> result.getState() == JobState.SUCCEEDED)
                .extracting(JobResult::getId)
                .containsExactlyInAnyOrderElementsOf(ids);

        JsonNode agreed = client("steps")
                .json()
                .valueStream()
                .filter(step -> step.get("state").asText().equals("agreed"))
                .findFirst()
                .orElseThrow();
        assertThat(client("explain", agreed.get("step")).json().get("replay").asText())
                .isEqualTo("confirmed");
        assertThat(CommandResult.of("explain", agreed.get("step"), "--url", url).out())
                .contains("node-4", "workload", "Replay: confirmed");
        assertThat(CommandResult.of("job", "bad", "--url", url).out()).contains("failed", "  oops");
    }

    private ChildProcess dev() {
        ChildProcess dev = processes.start(
                "dev",
                "--port",
                0,
                "--kafka-port",
                kafkaPort,
                "--partitions",
                TestPool.PARTITIONS,
                "--data-dir",
                folder.resolve("data"),
                "--allow-command",
                "/bin/sh",
                "--feed",
                "texts=sleep");
        url = dev.address();
        return dev;
    }

    private CommandResult client(Object... arguments) {
        return CommandResult.with(Map.of("EVENKEEL_URL", url, "EVENKEEL_JSON", "true"), arguments);
    }

    private Path write(String text) throws IOException {
        return Files.writeString(Files.createTempFile(folder, "jobs", ""), text);
    }

    private static String command(String id, String script) {
        ObjectNode job = Json.object()
                .put("id", id)
                .put("type", "command")
                .put("cost", "50ms")
                .put("maxAttempts", 1);
        job.putArray("args").add("/bin/sh").add("-c").add(script);
        return job.toString();
    }
}
