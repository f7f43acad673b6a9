package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.process.Launcher;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** An attempt whose output a test can read. */
public record TestAttempt(Job job, Map<String, List<Integer>> held, ByteArrayOutputStream written) implements Attempt {

    public static TestAttempt of(Job.Builder job) {
        return new TestAttempt(job.build(), Map.of(), new ByteArrayOutputStream());
    }

    public static Environment plainEnvironment() {
        return new Environment(List.of(), Set.of(), NodeDevices.NONE);
    }

    /** A record of a feed that has replies. */
    public static FeedRecord.Builder record(String value) {
        return FeedRecord.newBuilder()
                .setTopic("orders")
                .setPartition(2)
                .setOffset(7)
                .setValue(UTF_8.encode(value))
                .setReplies("out");
    }

    static CommandHandler commands(CommandLimits limits, String... allowed) {
        return new CommandHandler(
                List.of(allowed),
                limits,
                NodeSecrets.NONE,
                plainEnvironment(),
                new AttemptDirectories(limits.workDir(), false),
                new Launcher(Duration.ZERO));
    }

    public String log() {
        return written.toString(UTF_8);
    }

    @Override
    public int task() {
        return 0;
    }

    @Override
    public int number() {
        return 2;
    }

    @Override
    public String node() {
        return "n";
    }

    @Override
    public double speed() {
        return 1;
    }

    @Override
    public PrintStream output() {
        return new PrintStream(written, true, UTF_8);
    }

    @Override
    public List<Integer> devices(String resource) {
        return held.getOrDefault(resource, List.of());
    }

    @Override
    public List<String> peers() {
        return job.getGang() ? List.of("first.example", "second.example") : List.of();
    }
}
