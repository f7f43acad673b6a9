package io.evenkeel.it.stored;

import static io.evenkeel.it.stored.Questions.matches;
import static io.evenkeel.it.stored.Release.FLOW_POOL;
import static io.evenkeel.it.stored.Release.JOB_POOL;
import static io.evenkeel.it.stored.SampleFlows.FEEDS;

import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Runs a build and writes down every name that it shows to users, one to a line.
 *
 * <p>It runs on a release's stored pools, which have the jobs and steps that bring out the optional fields. So no name
 * depends on how a race goes.
 */
final class NameSurvey {
    private static final Pattern COMMAND = Pattern.compile("(?m)^  ([a-z][a-z-]*)(?:  |$)");
    private static final Pattern FLAG = Pattern.compile("(?m)^(?: {2}| {6})(-[\\w-]+(?:, -[\\w-]+)*)(=?)");

    private static final String EVERY_FIELD = """
            {"id": "surveyed", "type": "sleep", "cost": "5ms", "args": ["1ms"], "payload": "text", "tasks": 2,
             "cores": 1, "memoryMb": 1, "requires": {"zone": "a"}, "origin": "fresh", "queue": "nightly",
             "priority": 1, "maxAttempts": 2, "timeout": "1m"}""";

    private final SortedSet<String> names = new TreeSet<>();
    private final Build build;
    private final Release sample;
    private final Path scratch;
    private Server gateway;
    private Questions ask;

    private NameSurvey(Build build, Release sample, Path scratch) {
        this.build = build;
        this.sample = sample;
        this.scratch = scratch;
    }

    static SortedSet<String> of(Build build, Release sample, Path scratch)
            throws IOException, InterruptedException, ExecutionException {
        NameSurvey survey = new NameSurvey(build, sample, scratch);
        survey.run();
        return survey.names;
    }

    private void run() throws IOException, InterruptedException, ExecutionException {
        Path data = scratch.resolve("data");
        Path settings = Files.write(
                scratch.resolve("broker.properties"),
                Restorer.BROKER_SETTINGS.entrySet().stream()
                        .map(Object::toString)
                        .toList());
        ChildProcess broker = build.start("broker", "--port", 0, "--data-dir", data, "--broker-config", settings);
        flags("");
        try (Cluster cluster = new Cluster(broker.address())) {
            dataDirectory(data);
            ChildProcess creator = build.gateway(cluster.servers(), "new", "--partitions", 1);
            Restorer.restore(cluster, sample.topics(JOB_POOL));
            // The long lease keeps the sample's assigned and running jobs as they are.
            ChildProcess opener = build.gateway(cluster.servers(), JOB_POOL, "--lease", "1h");
            ChildProcess node = build.node(cluster.servers(), JOB_POOL, "fresh", 2, "--label", "zone=a");
            Server.of(creator).process().kill();
            cluster.topics("new").forEach(topic -> names.add("topic " + topic.substring("new.".length())));

            gateway = Server.of(opener);
            gateway.awaitNodes(1);
            ask = new Questions(names, build, gateway);
            clientCommands();
            jobRoutes();
            poolRoutes();
            ask.monitoring("gateway", gateway);
            ask.monitoring("node", Server.of(node));
            opener.kill();
            node.kill();
            flows(cluster);
        }
    }

    private void flows(Cluster cluster) throws InterruptedException, ExecutionException {
        Restorer.restore(cluster, sample.topics(FLOW_POOL));
        ChildProcess opener =
                build.gateway(cluster.servers(), FLOW_POOL, Build.join(FEEDS, "--feed=missing=sleep", "--lease", "1h"));
        ChildProcess node = build.node(cluster.servers(), FLOW_POOL, "fresh", 4, "--label=zone=a", "--resource=gpu=2");
        Server flows = Server.of(opener);
        flows.awaitNodes(1);
        Questions questions = new Questions(names, build, flows);
        new FlowSurvey(questions, flows, cluster).run();
        questions.monitoring("node", Server.of(node));
    }

    /** A subcommand is written after its parent and a slash, as in {@code queue/set}. */
    private void flags(String command) {
        String help = build.output(Build.join(command.isEmpty() ? List.of() : List.of(command.split("/")), "--help"));
        int commands = help.indexOf("Commands:");
        if (!command.isEmpty()) {
            names.add("command " + command);
            matches(FLAG, help).forEach(option -> option(command, option));
        }
        if (commands >= 0) {
            matches(COMMAND, help.substring(commands))
                    .forEach(match -> flags((command.isEmpty() ? "" : command + "/") + match.group(1)));
        }
    }

    /** Only an option's longest name has a variable, so any other is also written down as an alias. */
    private void option(String command, MatchResult option) {
        List<String> flags = Stream.of(option.group(1).split(", "))
                .sorted(Comparator.comparingInt(String::length).reversed())
                .map(flag -> flag.startsWith("--") ? flag + option.group(2) : flag)
                .toList();
        flags.forEach(flag -> names.add("flag " + command + " " + flag));
        flags.stream()
                .skip(1)
                .filter(flag -> flag.startsWith("--"))
                .forEach(flag -> names.add("alias " + command + " " + flag));
    }

    /** A broker that looked elsewhere in a directory, or under another identity, would not find an old one's data. */
    private void dataDirectory(Path data) throws IOException {
        try (Stream<Path> entries = Files.list(data)) {
            for (Path entry : entries.toList()) {
                String line = "data-dir " + entry.getFileName();
                names.add(line);
                if (Files.exists(entry.resolve("meta.properties"))) {
                    Files.readAllLines(entry.resolve("meta.properties")).stream()
                            .filter(property -> property.startsWith("node.id="))
                            .forEach(property -> names.add(line + " " + property));
                }
            }
        }
    }

    private void clientCommands() throws IOException {
        Path jobs = Files.writeString(
                scratch.resolve("jobs.jsonl"),
                SamplePools.shell("variables", "env").toString());
        ask.client("submit", jobs, "--wait");
        ask.variables(gateway.get("/v1/jobs/variables").path("output").asText());
        ask.client("jobs");
        ask.client("job", "every-field");
        ask.client("job", "failed");
        ask.client("cancel", "cancelled-queued");
        ask.client("nodes");
        ask.client("drain", "fresh");
        ask.client("resume", "fresh");
        ask.client("steps", "--limit", 1000);
        for (String step : List.of(step("agreed"), step("abandoned"))) {
            ask.client("explain", step);
        }
        Path table = Files.writeString(scratch.resolve("table.csv"), "node,capacity,busy,arrivals\na,9,1,4\nb,5,0,0");
        ask.output("plan", build.run("plan", table, "--in-memory", "--json"));
    }

    private void jobRoutes() {
        Server.parse(EVERY_FIELD)
                .properties()
                .forEach(field -> ask.input(Json.object().put("type", "sleep").put("cost", 1), field));
        ask.route("POST", "/v1/jobs", "", "{\"cost\": 1}");
        ask.route("POST", "/v1/jobs", "", "{\"id\": \"failed\", \"type\": \"sleep\", \"cost\": 1}");
        ask.route("POST", "/v1/jobs/lookup", "", "{\"ids\": [\"failed\", \"every-field\", \"running\"]}");
        for (String id : List.of("every-field", "failed", "unknown")) {
            ask.route("GET", "/v1/jobs/{id}", id, "");
        }
        for (String id : List.of("cancelled-queued", "failed", "unknown")) {
            ask.route("DELETE", "/v1/jobs/{id}", id, "");
        }
        ask.route("GET", "/v1/queues", "", "");
        ask.route("GET", "/v1/jobs", "", "");
        ask.route("GET", "/v1/jobs?limit=1", "", "");
        ask.parameters("/v1/jobs", "state=failed", "queue=nightly", "type=command", "node=a", "search=fail");
        ask.parameters("/v1/jobs", "limit=1", "before=3");
    }

    private void poolRoutes() throws IOException {
        ask.route("GET", "/v1/nodes", "", "");
        for (String id : List.of("fresh", "unknown")) {
            ask.route("POST", "/v1/nodes/{id}/drain", id, "");
            ask.route("POST", "/v1/nodes/{id}/resume", id, "");
        }
        ask.route("GET", "/v1/steps?limit=1000", "", "");
        ask.parameters("/v1/steps", "limit=1");
        for (String step : List.of(step("agreed"), step("abandoned"), "999999999")) {
            ask.route("GET", "/v1/steps/{step}", step, "");
        }
        ask.route("POST", "/v1/steps", "", "");
        ask.route("GET", "/health/live", "", "");
        ask.route("GET", "/health/ready", "", "");
        for (String page : List.of("/", "/openapi.json")) {
            names.add("route GET " + page + " " + gateway.send("GET", page, "").statusCode());
        }
    }

    private String step(String state) throws IOException {
        return sample.answers(JOB_POOL, "/v1/steps/").stream()
                .map(line -> line.get("answer"))
                .filter(step -> step.get("state").asText().equals(state))
                .findFirst()
                .orElseThrow()
                .get("step")
                .asText();
    }
}
