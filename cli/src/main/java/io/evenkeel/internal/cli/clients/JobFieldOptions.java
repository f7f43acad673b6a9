package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * A job's fields as options. Each is named for its field, as {@code --memory-mb} for {@code memoryMb}, so a new field
 * needs only a new option here. Values go to the gateway as they were typed, and it checks them as it does any job's.
 */
@SuppressWarnings("UnusedVariable") // They are read through the parser.
final class JobFieldOptions {
    private static final Pattern WORD_START = Pattern.compile("-(\\w)");

    @Spec
    private CommandSpec spec;

    @Option(names = "--id", paramLabel = "ID", description = "The job's id (default: a new one).")
    private @Nullable String id;

    @Option(names = "--cores", paramLabel = "N", description = "The cores that one task needs (default: 1).")
    private @Nullable String cores;

    @Option(names = "--memory-mb", paramLabel = "N", description = "The memory that one task needs.")
    private @Nullable String memoryMb;

    @Option(
            names = "--requires",
            paramLabel = "LABEL[=VALUE]",
            split = ",",
            description = "A label that its node must have; repeatable.")
    private @Nullable List<String> requires;

    @Option(
            names = "--tasks",
            paramLabel = "N",
            description = "Run it this many times; their output is printed in turn, and a gang's as it comes.")
    private @Nullable String tasks;

    @Option(
            names = {"--resources", "--resource"},
            paramLabel = "NAME=AMOUNT",
            split = ",",
            description = "What one task needs of something countable, such as gpu=2 or gpu=0.5; repeatable.")
    private @Nullable List<String> resources;

    @Option(names = "--gang", description = "Start all its tasks together, or none.")
    private @Nullable Boolean gang;

    @Option(names = "--preemptible", description = "Let it be stopped, and run again, to make room.")
    private @Nullable Boolean preemptible;

    @Option(names = "--queue", paramLabel = "Q", description = "Its queue.")
    private @Nullable String queue;

    @Option(names = "--priority", paramLabel = "N", description = "Within a queue, higher goes first.")
    private @Nullable String priority;

    @Option(names = "--cost", paramLabel = "TIME", description = "The CPU time of one task (default: learned).")
    private @Nullable String cost;

    @Option(
            names = "--kind",
            paramLabel = "NAME",
            description = "Jobs of one kind take alike times (default: the program).")
    private @Nullable String kind;

    @Option(names = "--batch", paramLabel = "NAME", description = "Its batch (default: a new one).")
    private @Nullable String batch;

    @Option(names = "--timeout", paramLabel = "TIME", description = "How long one attempt may run.")
    private @Nullable String timeout;

    @Option(
            names = "--max-attempts",
            paramLabel = "N",
            description = "The failures after which it is given up (default: 1).")
    private @Nullable String maxAttempts;

    @Option(names = "--after", paramLabel = "ID", split = ",", description = "A job that must end first; repeatable.")
    private @Nullable List<String> after;

    @Option(
            names = "--run-if",
            paramLabel = "HOW",
            description = "How those must end: succeeded (default), failed or ended.")
    private @Nullable String runIf;

    @Option(names = "--delay", paramLabel = "TIME", description = "How long from now before it may start.")
    private @Nullable String delay;

    @Option(
            names = "--not-before",
            paramLabel = "INSTANT",
            description = "When it may start, such as 2030-01-31T22:00:00Z.")
    private @Nullable String notBefore;

    @Option(names = "--order-key", paramLabel = "KEY", description = "Jobs with one key run one at a time, in order.")
    private @Nullable String orderKey;

    @Option(names = "--origin", paramLabel = "NODE", description = "The node where it stays if that has room.")
    private @Nullable String origin;

    @Option(names = "--workdir", paramLabel = "DIR", description = "Where it runs, within its node's --work-dir.")
    private @Nullable String workdir;

    @Option(
            names = "--secrets",
            paramLabel = "NAME",
            split = ",",
            description = "A variable whose value its node has as a --secret; repeatable.")
    private @Nullable List<String> secrets;

    @Option(names = "--payload", paramLabel = "TEXT", description = "Its standard input.")
    private @Nullable String payload;

    /** The fields that were given. */
    ObjectNode toJson() {
        ObjectNode job = Json.object();
        for (OptionSpec option : spec.options()) {
            String field = WORD_START
                    .matcher(option.longestName().substring(2))
                    .replaceAll(start -> start.group(1).toUpperCase(Locale.ROOT));
            Object value = option.getValue();
            if (value instanceof List<?> values) {
                ArrayNode array = job.putArray(field);
                values.forEach(element -> array.add(element.toString()));
            } else if (value != null) {
                job.put(field, value.toString());
            }
        }
        return job;
    }
}
