package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.soak.ChildProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanIT {
    private static final Path STEPS = Path.of("../cli/src/test/resources/steps");

    @RegisterExtension
    final Processes processes = new Processes();

    @ParameterizedTest
    @CsvSource({
        "one-small-job.csv,even,de-bruijn",
        "hour-horizon.csv,random,random",
        "drained-node.csv,random,ring",
        "no-arrivals.csv,even,complete"
    })
    void kafkaAndMemoryGiveTheSamePlan(String table, String split, String topology) {
        List<Object> common =
                List.of("plan", STEPS.resolve(table), "--json", "--split", split, "--topology", topology, "--seed", 42);

        CommandResult onKafka = CommandResult.of(Stream.concat(
                        common.stream(),
                        Stream.of("--bootstrap-servers", TestKafka.newPool().bootstrapServers()))
                .toArray());

        assertThat(onKafka.json())
                .isEqualTo(CommandResult.of(Stream.concat(common.stream(), Stream.of("--in-memory"))
                                .toArray())
                        .json());
    }

    @Test
    void anUnreachableBrokerIsReportedWithItsAddress() {
        String nowhere = "127.0.0.1:" + ChildProcess.freePort();
        ChildProcess plan = processes.start("plan", STEPS.resolve("one-node.csv"), "--bootstrap-servers", nowhere);
        ChildProcess node = processes.start("node", "--id", "a", "--bootstrap-servers", nowhere);

        assertThat(plan.exitStatus()).isEqualTo(1);
        assertThat(plan.err()).isEqualTo("evenkeel: no answer from Kafka at " + nowhere + "\n");
        await().atMost(Processes.PATIENCE)
                .until(() -> node.err().contains("will keep trying: no answer from Kafka at " + nowhere));
    }

    @Test
    @Tag("slow")
    void theDemoEndsByItself() {
        ChildProcess demo = processes.start("demo");

        assertThat(demo.exitStatus()).as(demo.err()).isZero();
        assertThat(demo.out()).contains("node-4", "█", "mean load over", "every key's records in order");
    }
}
