package io.evenkeel.internal.cli.clients;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.JobClient;
import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.cli.options.TokenOptions;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.text.Columns;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What every client of a gateway has: its URL, and a choice between text and JSON. */
abstract class ClientCommand implements Callable<Integer> {
    private static final Set<String> SHARES =
            Set.of("level", "utilisation", "error", "costError", "share", "entitlement");

    @Spec
    private CommandSpec spec;

    @Option(
            names = "--url",
            paramLabel = "URL",
            description = "The gateway, or several with commas between them (default: http://127.0.0.1:8080).")
    private String url = "http://127.0.0.1:8080";

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Mixin
    private TokenOptions token;

    @Option(
            names = "--ca-cert",
            paramLabel = "FILE",
            description = "For HTTPS, trust only the certificates in this PEM file.")
    private @Nullable Path certificates;

    GatewayHttp http() {
        return connect(GatewayHttp::new, GatewayHttp::withToken, GatewayHttp::withTls);
    }

    JobClient client() {
        return connect(JobClient::at, JobClient::withToken, JobClient::withTls);
    }

    TextFile open(Path file) {
        return InputFiles.open(spec, file);
    }

    void warn(String warning) {
        InputFiles.warn(spec.commandLine(), warning);
    }

    /** Whether the option is on the command line, and not merely in the environment or a config file. */
    boolean isTyped(String option) {
        return spec.commandLine().getParseResult().hasMatchedOption(option);
    }

    boolean wantsJson() {
        return json;
    }

    PrintWriter out() {
        return spec.commandLine().getOut();
    }

    PrintWriter err() {
        return spec.commandLine().getErr();
    }

    /** Prints the result as JSON or as text, and returns the exit status 0. */
    int print(JsonNode result, Consumer<JsonNode> asText) {
        if (json) {
            out().println(result);
        } else {
            asText.accept(result);
        }
        return 0;
    }

    /** Prints a table with one column for each of these fields. */
    void table(JsonNode rows, String... fields) {
        Columns columns = new Columns(fields);
        rows.forEach(row -> columns.add(
                Arrays.stream(fields).map(field -> cell(field, row.path(field))).toArray()));
        columns.print(out());
    }

    private <T> T connect(
            Function<String, T> at, BiFunction<T, String, T> withToken, BiFunction<T, SSLContext, T> withTls) {
        T plain = BadInputException.checking("--url", () -> at.apply(url));
        T trusting = certificates == null ? plain : withTls.apply(plain, Secrets.trusting(certificates));
        return token.token().map(secret -> withToken.apply(trusting, secret)).orElse(trusting);
    }

    private static String cell(String field, JsonNode value) {
        if (value.isNumber() && SHARES.contains(field)) {
            return Columns.percent(value.asDouble());
        }
        if (value.isNumber() && field.equals("costFactor")) {
            return new BigDecimal(value.asDouble(), new MathContext(3)).toPlainString();
        }
        if (value.isObject()) {
            return value.propertyStream()
                    .map(entry -> entry.getKey() + "=" + entry.getValue().asText())
                    .collect(joining(","));
        }
        return value.isMissingNode() || value.isNull() ? "" : value.asText();
    }
}
