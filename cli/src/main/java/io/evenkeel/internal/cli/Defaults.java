package io.evenkeel.internal.cli;

import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.SettingsFile;
import io.evenkeel.internal.files.SettingsFile.Setting;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.files.Vocabulary;
import io.evenkeel.internal.text.Text;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives an option that is not on the command line its value from {@code EVENKEEL_*}, or else from the config file. */
final class Defaults implements IDefaultValueProvider {
    private static final Map<String, String> TRUTHS =
            Map.of("yes", "true", "on", "true", "1", "true", "no", "false", "off", "false", "0", "false");

    /**
     * The variables in which a node tells a command job about its own attempt. Any new one must begin with
     * {@code EVENKEEL_JOB_}.
     */
    private static final Pattern OF_A_JOB = Pattern.compile(
            "EVENKEEL_(TASK|ATTEMPT|NODE|RANK|GANG_SIZE|GANG_HOSTS|PROCESS_TREE|(JOB|RECORD|DEVICES)_.+)");

    private final CommandLine root;
    private final Map<String, String> environment;

    /** The file's settings for each option, in the file's order. */
    private final Map<String, List<Setting>> settings = new HashMap<>();

    private @Nullable TextFile file;

    Defaults(CommandLine root, Map<String, String> environment) {
        this.root = root;
        this.environment = environment;
    }

    /** Reads the file that {@code --config} names, which must happen before the other options are resolved. */
    void load(List<String> arguments) {
        early("--config", arguments).ifPresent(path -> {
            Charset encoding = BadInputException.checking(
                            InputFiles.ENCODING,
                            () -> early(InputFiles.ENCODING, arguments).map(InputFiles::encoding))
                    .orElse(null);
            read(InputFiles.open(root, BadInputException.checking("--config", () -> Path.of(path)), encoding));
        });
    }

    @Override
    public @Nullable String defaultValue(ArgSpec argument) {
        if (!(argument instanceof OptionSpec option) || option.usageHelp() || option.versionHelp()) {
            return null;
        }
        String value = variable(option.longestName()).or(() -> fromFile(option)).orElse(null);
        if (value == null) {
            return null;
        }
        // Escape dollar signs, which picocli would otherwise expand, for example in a password or a wrapper.
        return option.typeInfo().isBoolean()
                ? TRUTHS.getOrDefault(value.toLowerCase(Locale.ROOT), value)
                : value.replace("$", "$$");
    }

    /**
     * Returns the variable or config line from which an option got its value, as a prefix for an error message. Empty
     * if the option is on the command line, or has its built-in default.
     */
    Optional<String> source(OptionSpec option, List<String> arguments) {
        String name = option.longestName();
        if (given(name, arguments).isPresent() || arguments.contains(name)) {
            return Optional.empty();
        }
        return variable(name)
                .map(unused -> variableName(name))
                .or(() -> Optional.ofNullable(settings.get(name))
                        .map(all -> file + ": line " + all.get(all.size() - 1).line()));
    }

    /**
     * Reads the config file. One file may serve several commands, so a setting is accepted if any command has such an
     * option.
     */
    private void read(TextFile config) {
        file = config;
        List<Setting> written = SettingsFile.read(config);
        Vocabulary options = vocabulary(written);
        for (Setting setting : written) {
            String option = options.find(setting.name())
                    .orElseThrow(() -> config.fault("line %d: %s is not an option of any command%s"
                            .formatted(
                                    setting.line(),
                                    Text.quote(setting.name()),
                                    options.suggest(setting.name())
                                            .map(meant -> " (did you mean '" + meant.substring(2) + "'?)")
                                            .orElse(""))));
            if (setting.value().isEmpty()) {
                settings.remove(option);
            } else {
                settings.computeIfAbsent(option, unused -> new ArrayList<>()).add(setting);
            }
        }
    }

    /**
     * Returns the option names that the file may use. The other commands are loaded only if the file has a setting that
     * the current command lacks.
     */
    private Vocabulary vocabulary(List<Setting> written) {
        Vocabulary own = new Vocabulary(optionNames(root).toList());
        return written.stream().allMatch(setting -> own.find(setting.name()).isPresent())
                ? own
                : new Vocabulary(optionNames(Commands.all()).toList());
    }

    private Optional<String> fromFile(OptionSpec option) {
        List<Setting> all = settings.get(option.longestName());
        if (all == null || file == null) {
            return Optional.empty();
        }
        List<String> values = all.stream().map(Setting::value).distinct().toList();
        if (option.splitRegex().startsWith(",")) {
            return Optional.of(String.join(",", values));
        }
        Setting last = all.get(all.size() - 1);
        if (values.size() > 1) {
            SettingsFile.warnOfRepeat(file, last);
        }
        return Optional.of(last.value());
    }

    /** The value of an option that is needed before the arguments are parsed. */
    private Optional<String> early(String option, List<String> arguments) {
        return given(option, arguments).or(() -> variable(option)).filter(value -> !value.isEmpty());
    }

    private static Optional<String> given(String option, List<String> arguments) {
        String value = null;
        for (int i = 0; i < arguments.size() && !arguments.get(i).equals("--"); i++) {
            if (arguments.get(i).startsWith(option + "=")) {
                value = arguments.get(i).substring(option.length() + 1);
            } else if (arguments.get(i).equals(option) && i + 1 < arguments.size()) {
                value = arguments.get(i + 1);
            }
        }
        return Optional.ofNullable(value);
    }

    private Optional<String> variable(String option) {
        String name = variableName(option);
        // Within a job, EVENKEEL_TASK says which task is running, and not which one 'logs' is to print.
        if (environment.containsKey("EVENKEEL_JOB_ID") && OF_A_JOB.matcher(name).matches()) {
            return Optional.empty();
        }
        return Optional.ofNullable(environment.get(name)).filter(value -> !value.isEmpty());
    }

    private static String variableName(String option) {
        return "EVENKEEL_" + option.replaceFirst("^-+", "").replace('-', '_').toUpperCase(Locale.ROOT);
    }

    private static Stream<String> optionNames(CommandLine command) {
        return Stream.concat(
                command.getCommandSpec().options().stream().map(OptionSpec::longestName),
                command.getSubcommands().values().stream().flatMap(Defaults::optionNames));
    }
}
