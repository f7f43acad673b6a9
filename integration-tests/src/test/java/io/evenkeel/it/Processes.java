package io.evenkeel.it;

import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Durations;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Runs the command as real operating-system processes, and kills what is left of them after each test. */
final class Processes implements AfterEachCallback {
    static final Duration PATIENCE = ChildProcess.PATIENCE;

    /** Short enough to wait out, and long enough that a busy machine does not pass for a lost node. */
    static final Duration LEASE = Duration.ofSeconds(5);

    /**
     * For a gateway whose test waits out a lease or an election. The election timeout is the shortest that Kafka allows
     * by default. A shorter one would let a standby take over whenever a crowded machine stalls the broker.
     */
    static final Object[] BRISK = {
        "--lease", Durations.format(LEASE), "--election-timeout", "6s", "--partitions", TestPool.PARTITIONS
    };

    private final List<ChildProcess> children = new ArrayList<>();

    ChildProcess start(Object... arguments) {
        return startMain(Main.class, arguments);
    }

    ChildProcess startMain(Class<?> main, Object... arguments) {
        ChildProcess child = ChildProcess.start(Path.of("target", "process-logs"), main, List.of(arguments));
        children.add(child);
        return child;
    }

    @Override
    public void afterEach(ExtensionContext context) {
        for (ChildProcess child : children) {
            child.kill();
            context.getExecutionException()
                    .ifPresent(failure -> System.err.println("--- " + child.errFile() + "\n" + child.err()));
        }
        children.clear();
    }
}
