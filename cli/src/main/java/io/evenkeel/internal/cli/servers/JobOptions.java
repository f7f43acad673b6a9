package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.gateway.plugins.PlacementPlugIn;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.text.Text;
import io.evenkeel.placement.Placement;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for how a gateway treats jobs. */
final class JobOptions {
    @Option(
            names = "--queue-weight",
            paramLabel = "QUEUE=N",
            split = ",",
            description = "A queue's share against the others; repeatable (default: 1).")
    private Map<String, Integer> weights = new TreeMap<>();

    @Option(
            names = "--max-backlog",
            paramLabel = "TASKS",
            description = "The most tasks that have not ended (default: 1000000).")
    private int maxBacklog = LedgerLimits.DEFAULT.maxBacklog();

    @Option(
            names = "--retention",
            paramLabel = "TIME",
            description = "How long a batch, or a job without one, is remembered after it ended (default: 24h).")
    private Duration retention = LedgerLimits.DEFAULT.retention();

    @Option(
            names = "--failure-retention",
            paramLabel = "TIME",
            description = "How long a batch with failures is remembered, if that is longer (default: 7d).")
    private Duration failureRetention = LedgerLimits.DEFAULT.failureRetention();

    @Option(
            names = "--max-finished",
            paramLabel = "TASKS",
            description = "The most tasks of ended jobs that are remembered (default: 1000000).")
    private int maxFinished = LedgerLimits.DEFAULT.maxFinished();

    @Option(
            names = "--placement",
            paramLabel = "CLASS",
            description = "A placement plug-in (default: the one on the class path, or else the least filled node).")
    private @Nullable String placement;

    JobSettings settings() {
        return BadInputException.checking(
                "",
                () -> new JobSettings(
                        new LedgerLimits(maxBacklog, retention, failureRetention, maxFinished, Long.MAX_VALUE),
                        Map.copyOf(weights),
                        placement == null ? PlacementPlugIn.discover() : load(placement)));
    }

    private static Placement load(String name) {
        try {
            return Class.forName(name)
                    .asSubclass(Placement.class)
                    .getConstructor()
                    .newInstance();
        } catch (ClassNotFoundException e) {
            throw new BadInputException(
                    "--placement: there is no class " + Text.quote(name) + "; add its jar to EVENKEEL_CLASSPATH");
        } catch (ReflectiveOperationException | ClassCastException | LinkageError e) {
            throw new BadInputException("--placement: " + Text.quote(name)
                    + " must implement Placement, and have a public constructor that works without arguments");
        }
    }
}
