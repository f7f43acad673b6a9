package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Whole client commands, as processes, beside those of the last release. The builds take turns, to share any noise. */
final class ClientsBenchmark {
    private static final int RUNS = Integer.getInteger("runs", 7);
    private static final int JOBS = 100;
    private static final Path SCRATCH = Path.of("benchmarks/target/clients").toAbsolutePath();

    private record Build(String name, String launcher, String cache) {}

    /** In seconds. The CPU time is that of every thread and child process. */
    private record Timing(double wall, double cpu) {}

    private ClientsBenchmark() {}

    static Columns run(SharedBroker broker) throws IOException, InterruptedException, TimeoutException {
        bash(
                Map.of(),
                "rm -rf \"$1\" && mkdir -p \"$1\""
                        + " && tar -xzf \"$(ls -t cli/target/evenkeel-*.tar.gz | head -1)\" -C \"$1\""
                        + " --strip-components=1",
                List.of(SCRATCH.toString()));
        String cache = SCRATCH.resolve("cache").toString();
        String unpacked = SCRATCH.resolve("bin/evenkeel").toString();
        List<Build> builds = List.of(
                new Build("0.1.0", "target/released/0.1.0/bin/evenkeel", ""),
                new Build("./evenkeel", "./evenkeel", cache),
                new Build("tarball", unpacked, cache),
                new Build("tarball, no archive", unpacked, ""));
        Path file = Files.writeString(SCRATCH.resolve("job.json"), "[{\"type\": \"sleep\", \"cost\": 1}]");
        Columns table =
                new Columns("command", "build", "wall s", "over 0.1.0", "CPU s", "CPU over 0.1.0", "first run s");
        try (JobPool pool = new JobPool(
                broker.newPool(),
                UnaryOperator.identity(),
                List.of(4),
                JobHandler.of("sleep", attempt -> Completion.succeeded()))) {
            Job job = Job.newBuilder().setType("sleep").setArgs(List.of("1ms")).build();
            pool.client()
                    .await(pool.client().submit(Collections.nCopies(JOBS, job)), Duration.ofMinutes(1), status -> {});
            for (List<String> command : List.of(List.of("jobs"), List.of("submit", file.toString()))) {
                compare(builds, command, pool.url(), table);
            }
        }
        return table;
    }

    private static void compare(List<Build> builds, List<String> command, String url, Columns table)
            throws IOException, InterruptedException {
        List<List<Timing>> timings =
                builds.stream().<List<Timing>>map(build -> new ArrayList<>()).toList();
        for (int run = 0; run <= RUNS; run++) {
            for (int i = 0; i < builds.size(); i++) {
                timings.get(i).add(time(builds.get(i), command, url));
            }
        }
        Timing released = median(timings.get(0));
        for (int i = 0; i < builds.size(); i++) {
            Timing median = median(timings.get(i));
            table.add(
                    command.get(0),
                    builds.get(i).name(),
                    Columns.decimal(median.wall(), 2),
                    Columns.decimal(median.wall() / released.wall(), 2),
                    Columns.decimal(median.cpu(), 2),
                    Columns.decimal(median.cpu() / released.cpu(), 2),
                    Columns.decimal(timings.get(i).get(0).wall(), 1));
        }
    }

    /** Of all runs but the first, which may make the class archive. */
    private static Timing median(List<Timing> runs) {
        return new Timing(
                runs.stream().skip(1).mapToDouble(Timing::wall).sorted().toArray()[RUNS / 2],
                runs.stream().skip(1).mapToDouble(Timing::cpu).sorted().toArray()[RUNS / 2]);
    }

    private static Timing time(Build build, List<String> command, String url) throws IOException, InterruptedException {
        String output = bash(
                Map.of("EVENKEEL_URL", url, "EVENKEEL_CACHE", build.cache(), "JAVA_OPTS", ""),
                "TIMEFORMAT='%R %U %S'; time \"$@\" >/dev/null",
                Stream.concat(Stream.of(build.launcher()), command.stream()).toList());
        double[] seconds = Arrays.stream(output.strip()
                        .replaceFirst("(?s).*\n", "")
                        .replace(',', '.')
                        .split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
        return new Timing(seconds[0], seconds[1] + seconds[2]);
    }

    /** Returns what a script that must succeed has printed. */
    private static String bash(Map<String, String> environment, String script, List<String> arguments)
            throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder("bash", "-c", script, "bash").redirectErrorStream(true);
        builder.command().addAll(arguments);
        builder.environment().putAll(environment);
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(arguments + " failed: " + output);
        }
        return output;
    }
}
