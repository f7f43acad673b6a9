package io.evenkeel.it.released;

import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A build of the {@code evenkeel} command: a release as {@code .ci/released} has built it, or the code under test. */
record Build(String version, int ledgerFormat) {
    static final Build FIRST = new Build("0.1.0", 1);

    /** Oldest first. */
    static final List<Build> RELEASES = List.of(FIRST, new Build("0.2.0", 2));

    /** Its format is not given here: a test reads it from a ledger that this build has written. */
    static final Build CURRENT = new Build("current", 0);

    static final String EACH_RELEASE = "io.evenkeel.it.released.Build#releases";
    static final String EACH_RELEASE_WITH_FLOWS = "io.evenkeel.it.released.Build#releasesWithFlows";
    static final Path LOGS = Path.of("target", "process-logs");

    static Stream<Build> releases() {
        return RELEASES.stream();
    }

    static Stream<Build> releasesWithFlows() {
        return releases().filter(Build::hasFlows);
    }

    /** Whether it knows feeds, dependencies and gangs. */
    boolean hasFlows() {
        return !equals(FIRST);
    }

    Path home() {
        return Path.of("..", "target", "released", version);
    }

    ChildProcess start(List<String> arguments) {
        if (equals(CURRENT)) {
            return ChildProcess.start(LOGS, Main.class, arguments);
        }
        ProcessBuilder builder =
                new ProcessBuilder(home().resolve("bin/evenkeel").toString());
        builder.command().addAll(arguments);
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx768m");
        builder.environment()
                .put(
                        "XDG_CACHE_HOME",
                        Path.of("target", "cache").toAbsolutePath().toString());
        return ChildProcess.start(LOGS, version + "-" + arguments.get(0), builder);
    }

    @Override
    public String toString() {
        return version;
    }
}
