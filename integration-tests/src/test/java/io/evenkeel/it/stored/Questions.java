package io.evenkeel.it.stored;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.cli.CommandResult;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** Asks one gateway of a build, over HTTP and through the commands, and adds the names in its answers to a set. */
final class Questions {
    private static final Pattern METRIC_TYPE = Pattern.compile("(?m)^# TYPE (\\S+ \\S+)$");
    private static final Pattern SERIES = Pattern.compile("(?m)^(\\w+)\\{(.*)} ");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

    /** Their values are the product's words, on which queries and alerts select. */
    private static final Set<String> LABELS_OF_WORDS = Set.of("state", "outcome", "kind", "direction");

    private final Set<String> names;
    private final Build build;
    private final Server gateway;

    Questions(Set<String> names, Build build, Server gateway) {
        this.names = names;
        this.build = build;
        this.gateway = gateway;
    }

    void monitoring(String role, Server server) {
        for (String path : List.of("/health/live", "/health/ready", "/metrics")) {
            names.add("probe %s %s %d"
                    .formatted(role, path, server.send("GET", path, "").statusCode()));
        }
        String text = server.send("GET", "/metrics", "").body();
        matches(METRIC_TYPE, text).forEach(type -> names.add("metric " + role + " " + type.group(1)));
        matches(SERIES, text)
                .forEach(series -> matches(LABEL, series.group(2))
                        .map(label -> label.group(1)
                                + (isOfWords(series.group(1), label.group(1)) ? "=" + label.group(2) : ""))
                        .forEach(label -> names.add("label " + role + " " + series.group(1) + " " + label)));
    }

    HttpResponse<String> route(String method, String template, String id, String body) {
        HttpResponse<String> response = gateway.send(method, template.replaceFirst("\\{\\w+}", id), body);
        // Whether a change is done (200) or only stored (202) when the answer leaves depends on the machine's load.
        String status = response.statusCode() / 100 == 2 ? "2xx" : String.valueOf(response.statusCode());
        String route = method + " " + template.replaceFirst("\\?.*", "") + " " + status;
        names.add("route " + route);
        JsonFields.types(Server.parse(response.body())).forEach(field -> names.add("answer " + route + " " + field));
        return response;
    }

    /** An unknown parameter is ignored, so one counts only if it shortens the list. */
    void parameters(String path, String... queries) {
        int all = length(gateway.get(path));
        for (String query : queries) {
            HttpResponse<String> response = gateway.send("GET", path + "?" + query, "");
            if (response.statusCode() == 200 && length(Server.parse(response.body())) < all) {
                names.add("parameter GET " + path + " " + query.substring(0, query.indexOf('=')));
            }
        }
    }

    /** A subcommand is named with its parent, as in {@code queue set}. */
    JsonNode client(String command, Object... arguments) {
        List<String> words = List.of((command + " --json --url " + gateway.url()).split(" "));
        return output(command, build.run(Build.join(words, arguments)));
    }

    JsonNode output(String command, CommandResult run) {
        assertThat(run.status())
                .as("evenkeel %s: %s%s", command, run.out(), run.err())
                .isZero();
        JsonFields.types(run.json()).forEach(field -> names.add("output " + command + " " + field));
        return run.json();
    }

    /** A GET that answers with text, and says the rest in headers of ours. */
    void textRoute(String template, String id) {
        HttpResponse<String> response = gateway.send("GET", template.replace("{id}", id), "");
        String route = "GET " + template + " " + response.statusCode();
        names.add("route " + route);
        response.headers().map().keySet().stream()
                .map(header -> header.toLowerCase(Locale.ROOT))
                .filter(header -> header.startsWith("evenkeel-"))
                .forEach(header -> names.add("header " + route + " " + header));
    }

    /** A parameter of such a route counts only if it changes the text, or the attempt that is read. */
    void parametersOfText(String path, String... queries) {
        for (String query : queries) {
            if (!logPart(path + "?" + query).equals(logPart(path))) {
                names.add("parameter GET " + path + " " + query.substring(0, query.indexOf('=')));
            }
        }
    }

    /** Submits the job with one more field, which counts if the job is accepted. */
    void input(ObjectNode job, Map.Entry<String, JsonNode> field) {
        job.set(field.getKey(), field.getValue());
        if (route("POST", "/v1/jobs", "", job.toString()).statusCode() == 202) {
            names.add("job-input " + field.getKey());
        }
    }

    /** Takes what a job printed with {@code env}. */
    void variables(String printed) {
        printed.lines()
                .filter(line -> line.startsWith("EVENKEEL_") || line.startsWith("CUDA_"))
                .forEach(line -> names.add("job-variable " + line.substring(0, line.indexOf('='))));
    }

    void headers(String kind, ConsumerRecord<byte[], byte[]> record) {
        record.headers().forEach(header -> names.add("header " + kind + " " + header.key()));
    }

    /** The kind of a job is its user's word, unlike the kind of a report. */
    private static boolean isOfWords(String metric, String label) {
        return LABELS_OF_WORDS.contains(label) && !metric.startsWith("evenkeel_kind_");
    }

    private String logPart(String path) {
        HttpResponse<String> response = gateway.send("GET", path, "");
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return response.headers().firstValue("Evenkeel-Attempt") + response.body();
    }

    private static int length(JsonNode list) {
        return list.isArray() ? list.size() : list.path("jobs").size();
    }

    static Stream<MatchResult> matches(Pattern pattern, String text) {
        return pattern.matcher(text).results();
    }
}
