package io.evenkeel.it.stored;

import static java.util.function.Function.identity;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

/** Today's running product has every flag, route, field, topic and metric that a release had. It may have more. */
class ReleasedNamesIT {
    private static final String RELEASES = "io.evenkeel.it.stored.Release#all";

    /** The newest sample has all that the earlier ones have, so one survey of it serves for every release. */
    @Test
    void noNameIsGone(@TempDir Path scratch) throws IOException, InterruptedException, ExecutionException {
        try (Build today = Build.today()) {
            Set<String> names = NameSurvey.of(today, Release.newest(), scratch);

            for (Release release : Release.all()) {
                assertThat(Files.readAllLines(release.namesFile()))
                        .isNotEmpty()
                        .filteredOn(name -> !names.contains(name))
                        .as("what %s had, and this build lacks", release)
                        .isEmpty();
            }
        }
    }

    /** A variable follows its option's longest name, so a longer alias would keep the flag and lose the variable. */
    @ParameterizedTest
    @MethodSource(RELEASES)
    void everyFlagIsStillSetByItsVariable(Release release) throws IOException {
        List<String> names = Files.readAllLines(release.namesFile());
        List<String> flags = names.stream()
                .filter(line -> !names.contains(line.replaceFirst("^flag ", "alias ")))
                .filter(line -> line.matches("flag \\S+ --(?!help$|version$|config=).*"))
                .toList();
        CommandLine parser = Main.commandLine(
                List.of(),
                flags.stream().map(ReleasedNamesIT::variable).distinct().collect(toMap(identity(), identity())));

        assertThat(flags)
                .isNotEmpty()
                .filteredOn(line -> !valueOf(line, parser).equals(Optional.of(variable(line))))
                .as("flags that their EVENKEEL_ variable no longer sets")
                .isEmpty();
    }

    private static Optional<String> valueOf(String line, CommandLine parser) {
        Optional<CommandLine> found = Optional.of(parser);
        for (String name : line.split(" ")[1].split("/")) {
            found = found.map(parent -> parent.getSubcommands().get(name));
        }
        return found.map(command -> command.getCommandSpec().findOption(flag(line)))
                .map(option -> option.defaultValueString(true));
    }

    private static String variable(String line) {
        return "EVENKEEL_" + flag(line).substring(2).replace('-', '_').toUpperCase(Locale.ROOT);
    }

    private static String flag(String line) {
        return line.split("[ =]")[2];
    }
}
