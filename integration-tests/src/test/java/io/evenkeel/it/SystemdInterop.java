package io.evenkeel.it;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine.Model.CommandSpec;

/** Holds the units against systemd's own checks, and their commands and files against the real command's parser. */
class SystemdInterop {
    private static final Path UNITS = Path.of("../docker/systemd").toAbsolutePath();
    private static final String INSTALLED = "/opt/evenkeel/bin/evenkeel";

    @RegisterExtension
    final Programs programs = new Programs();

    @TempDir
    Path folder;

    @Test
    void systemdFindsNothingToSayOfTheUnitsAndMakesTheirUsers() throws Exception {
        Files.createDirectory(folder.resolve("etc"));
        programs.run(folder, "", "systemd-sysusers", "--root=" + folder, UNITS.resolve("sysusers.conf"));
        for (String role : List.of("gateway", "node")) {
            // The program must exist.
            Path unit = Files.writeString(
                    folder.resolve(unit(role).getFileName()),
                    Files.readString(unit(role))
                            .replace(
                                    INSTALLED,
                                    Path.of("../evenkeel").toRealPath().toString()));

            ChildProcess verify = programs.start(folder, "systemd-analyze", "verify", unit);

            assertThat(verify.exitStatus()).as(verify::err).isZero();
            // A setting that is misspelt is only warned of.
            assertThat(verify.out() + verify.err()).doesNotContain("evenkeel");
            assertThat(folder.resolve("etc/passwd"))
                    .content()
                    .contains(settings(role, "User").get(0) + ":");
        }
    }

    @Test
    void theGatewayListensBeyondLoopbackWithAToken() throws IOException {
        CommandSpec gateway = parse("gateway");

        assertThat(gateway.findOption("--host").<String>getValue()).isEqualTo("0.0.0.0");
        assertThat(gateway.findOption("--token-file").<Path>getValue()).hasToString("/etc/evenkeel/token");
    }

    @Test
    void theNodeIsNamedForItsMachineAndHasTimeToStop() throws IOException {
        CommandSpec node = parse("node");

        assertThat(node.findOption("--id").<String>getValue()).isEqualTo("%H");
        Duration needed = node.findOption("--grace")
                .<Duration>getValue()
                .plus(node.findOption("--kill-after").<Duration>getValue())
                .plusSeconds(15);
        assertThat(settings("node", "TimeoutStopSec")).containsExactly(String.valueOf(needed.toSeconds()));
    }

    private static CommandSpec parse(String role) throws IOException {
        String command = settings(role, "ExecStart").get(0);
        assertThat(command).startsWith(INSTALLED + " " + role);
        List<String> arguments = Stream.of(command.split(" "))
                .skip(1)
                .map(word -> word.replace("/etc/evenkeel", UNITS.toString()))
                .toList();
        Map<String, String> environment = settings(role, "Environment").stream()
                .map(variable -> variable.split("=", 2))
                .collect(toMap(variable -> variable[0], variable -> variable[1]));
        return Main.commandLine(arguments, environment)
                .parseArgs(arguments.toArray(String[]::new))
                .subcommand()
                .commandSpec();
    }

    private static List<String> settings(String role, String name) throws IOException {
        return Files.readAllLines(unit(role)).stream()
                .filter(line -> line.startsWith(name + "="))
                .map(line -> line.substring(name.length() + 1))
                .toList();
    }

    private static Path unit(String role) {
        return UNITS.resolve("evenkeel-" + role + ".service");
    }
}
