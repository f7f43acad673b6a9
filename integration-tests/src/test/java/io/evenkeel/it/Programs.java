package io.evenkeel.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.soak.ChildProcess;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs programs that are not ours, and kills what is left of them after each test. */
final class Programs implements AfterEachCallback {
    /** Where the profile {@code interop} has installed the npm packages, beside our scripts. */
    static final Path NODE = Path.of("target/node").toAbsolutePath();

    /** A build of one example, or a demo, ends before the optimising compiler would repay its work. */
    static final String SHORT_LIVED = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

    private final List<ChildProcess> children = new ArrayList<>();

    ChildProcess start(Path directory, Object... command) {
        ProcessBuilder builder =
                new ProcessBuilder(Arrays.stream(command).map(String::valueOf).toList()).directory(directory.toFile());
        builder.environment().merge("MAVEN_OPTS", SHORT_LIVED, (given, added) -> given + " " + added);
        builder.environment().putIfAbsent("JAVA_OPTS", SHORT_LIVED);
        ChildProcess child = ChildProcess.start(Path.of("target", "process-logs"), "program", builder);
        children.add(child);
        return child;
    }

    /** Returns the standard output of a program that must succeed. */
    String run(Path directory, String input, Object... command) throws IOException, InterruptedException {
        ChildProcess child = start(directory, command);
        try (OutputStream in = child.process().getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        assertThat(child.process().waitFor(5, TimeUnit.MINUTES) && child.exitStatus() == 0)
                .as("%s%n%s%s", List.of(command), child.out(), child.err())
                .isTrue();
        return child.out();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        children.forEach(ChildProcess::kill);
    }
}
