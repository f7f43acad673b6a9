package io.evenkeel.it;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/** The commands, run with the environment that a real node gave to a job. */
class InsideJobIT {
    @Test
    void whatAJobIsToldOfItselfSetsNoOption() {
        try (TestPool test = new TestPool()) {
            test.add("a", worker -> worker.cores(4).resource("gpu", 2).allowCommand("sh"));
            test.client.submit(List.of(
                    shell("asking", "env")
                            .setGang(true)
                            .setTasks(2)
                            .setRun("nightly")
                            .setScheduledAt(0L)
                            .setFiles(Map.of("empty", ByteBuffer.allocate(0)))
                            .setResources(Map.of("gpu", 1.0))
                            .build(),
                    shell("other", "echo $EVENKEEL_TASK").setTasks(12).build()));
            test.awaitState("asking", JobState.SUCCEEDED);
            test.awaitState("other", JobState.SUCCEEDED);
            Map<String, String> given = test.client
                    .logs("asking")
                    .text()
                    .lines()
                    .filter(line -> line.startsWith("EVENKEEL_"))
                    .map(line -> line.split("=", 2))
                    .collect(toMap(variable -> variable[0], variable -> variable[1]));
            assertThat(given)
                    .containsKeys(
                            "EVENKEEL_TASK",
                            "EVENKEEL_ATTEMPT",
                            "EVENKEEL_RANK",
                            "EVENKEEL_JOB_RUN",
                            "EVENKEEL_JOB_FILES");

            assertThat(logs(test, given))
                    .isEqualTo(IntStream.range(0, 12).mapToObj(String::valueOf).toList());
            assertThat(optionsSetIn(Main.commandLine(List.of(), given))).isEmpty();
            assertThat(logs(test, given, "--task", 7)).containsExactly("7");
            assertThat(logs(test, Map.of("EVENKEEL_TASK", "3")))
                    .as("outside a job")
                    .containsExactly("3");
        }
    }

    private static Job.Builder shell(String id, String script) {
        return TestPool.job(id, "command", 1).setArgs(List.of("sh", "-c", script));
    }

    private static List<String> logs(TestPool test, Map<String, String> variables, Object... options) {
        Map<String, String> environment = new HashMap<>(variables);
        environment.put("EVENKEEL_URL", test.api.url());
        CommandResult result = CommandResult.with(
                environment,
                Stream.concat(Stream.of("logs", "other"), Stream.of(options)).toArray());
        assertThat(result.status()).as(result.err()).isZero();
        return result.out().lines().toList();
    }

    /** Of this command and all below it, those that take a value from the environment. */
    private static Stream<String> optionsSetIn(CommandLine command) {
        return Stream.concat(
                command.getCommandSpec().options().stream()
                        .filter(option -> hasDefault(command, option))
                        .map(option -> command.getCommandName() + " " + option.longestName()),
                command.getSubcommands().values().stream().flatMap(InsideJobIT::optionsSetIn));
    }

    private static boolean hasDefault(CommandLine command, OptionSpec option) {
        try {
            return command.getDefaultValueProvider().defaultValue(option) != null;
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }
}
