package io.evenkeel.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.cli.clients.StandardOutput;
import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;

/** The {@code evenkeel} command. Exit status: 0 done, 1 failed, 2 bad usage or input. */
@Command(
        name = "evenkeel",
        description = "Load-aware scheduling for batch platforms that run on Kafka.",
        footer = {"", "Any option can also be set as EVENKEEL_<OPTION>, or in the --config file."},
        scope = ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        showDefaultValues = false,
        sortOptions = false,
        usageHelpAutoWidth = true,
        versionProvider = Main.Version.class)
public final class Main {
    private static final int FAILED = 1;
    private static final int BAD_INPUT = 2;
    private static final Set<Integer> BAD_INPUT_STATUSES = Set.of(400, 413);

    @SuppressWarnings("UnusedVariable") // Declared for the help and the parser; Defaults reads it earlier than they do.
    @Option(
            names = "--config",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "Options as name=value lines.")
    private @Nullable Path config;

    @SuppressWarnings("UnusedVariable") // InputFiles reads it through the parser.
    @Option(
            names = InputFiles.ENCODING,
            paramLabel = "NAME",
            scope = ScopeType.INHERIT,
            description = "Of the files that it reads (default: Unicode, or else Windows-1252 if they look Western).")
    private @Nullable Charset encoding;

    private boolean verbose;

    public static void main(String[] arguments) {
        PrintWriter out = new StandardOutput(System.out);
        PrintWriter err = new PrintWriter(System.err, true, UTF_8);
        try {
            System.exit(
                    run(Invocation.arguments(List.of(arguments)), Invocation.environment(System.getenv()), out, err));
        } catch (BadInputException e) {
            System.exit(explain(e, false, err));
        }
    }

    /** Runs one command, and returns its exit status. */
    public static int run(List<String> arguments, Map<String, String> environment, PrintWriter out, PrintWriter err) {
        try {
            return configure(Commands.neededFor(arguments).setOut(out).setErr(err), arguments, environment)
                    .setParameterExceptionHandler((e, unused) -> explainUsage(e, arguments, err))
                    .setExecutionExceptionHandler((e, command, unused) -> explain(e, isVerbose(command), err))
                    .execute(arguments.toArray(String[]::new));
        } catch (BadInputException e) {
            return explain(e, false, err);
        } finally {
            out.flush();
        }
    }

    /** The parser for these arguments, with the defaults that the environment and any config file give. */
    public static CommandLine commandLine(List<String> arguments, Map<String, String> environment) {
        return configure(Commands.all(), arguments, environment);
    }

    private static CommandLine configure(CommandLine command, List<String> arguments, Map<String, String> environment) {
        Defaults defaults = new Defaults(command, environment);
        defaults.load(arguments);
        return command.setDefaultValueProvider(defaults)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .registerConverter(Charset.class, text -> parsed(text, InputFiles::encoding))
                .registerConverter(Duration.class, text -> parsed(text, Durations::parse))
                .registerConverter(Interval.class, text -> parsed(text, Interval::parse));
    }

    @Option(
            names = {"-v", "--verbose"},
            scope = ScopeType.INHERIT,
            description = "Log each step, and what Kafka's own code reports.")
    void setVerbose(boolean wanted) {
        verbose |= wanted;
        if (wanted) {
            Logging.makeVerbose();
        }
    }

    private static boolean isVerbose(CommandLine command) {
        return command.getCommandSpec().root().userObject() instanceof Main main && main.verbose;
    }

    private static <T> T parsed(String text, Function<String, T> parser) {
        try {
            return parser.apply(text);
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    private static int explainUsage(ParameterException e, List<String> arguments, PrintWriter err) {
        CommandLine command = e.getCommandLine();
        if (command.getParent() == null
                && command.getParseResult().originalArgs().isEmpty()) {
            command.usage(err);
        } else {
            String source = e.getArgSpec() instanceof OptionSpec option
                            && command.getDefaultValueProvider() instanceof Defaults defaults
                    ? defaults.source(option, arguments)
                            .map(place -> place + ": ")
                            .orElse("")
                    : "";
            err.println("evenkeel: " + Text.printable(source + e.getMessage()));
            CommandLine.UnmatchedArgumentException.printSuggestions(e, err);
            err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        }
        return BAD_INPUT;
    }

    /**
     * Prints a failure, and returns the exit status for it. Only a verbose run logs the stack trace, so that a client
     * command otherwise never pays for setting up logging.
     */
    private static int explain(Throwable failure, boolean verbose, PrintWriter err) {
        if (failure instanceof CompletionException && failure.getCause() != null) {
            return explain(failure.getCause(), verbose, err);
        }
        if (failure instanceof CancellationException) {
            return FAILED;
        }
        boolean expected = failure instanceof BadInputException
                || failure instanceof EvenkeelException
                || failure instanceof GatewayException
                || failure instanceof UnavailableException;
        err.println("evenkeel: "
                + Text.printable(expected ? String.valueOf(failure.getMessage()) : "unexpected error: " + failure));
        if (verbose) {
            LoggerFactory.getLogger(Main.class).debug("The command failed", failure);
        }
        boolean refusedAsBad =
                failure instanceof GatewayException refusal && BAD_INPUT_STATUSES.contains(refusal.status());
        return failure instanceof BadInputException || refusedAsBad ? BAD_INPUT : FAILED;
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "evenkeel "
                        + Objects.requireNonNullElse(
                                Main.class.getPackage().getImplementationVersion(), "(not packaged)")
            };
        }
    }
}
