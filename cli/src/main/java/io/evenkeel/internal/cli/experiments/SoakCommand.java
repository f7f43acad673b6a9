package io.evenkeel.internal.cli.experiments;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.soak.BrokerCluster;
import io.evenkeel.internal.soak.ProcessPool;
import io.evenkeel.internal.soak.Soak;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.apache.kafka.common.utils.Utils;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code evenkeel soak}. */
@Command(
        name = "soak",
        description = "Run random faults against real processes, and count what became of the jobs and records.")
public final class SoakCommand implements Callable<Integer> {

    private static final int MAX_RATE = 100;
    private static final int MAX_RECORDS = 100_000_000;

    @Spec
    private CommandSpec spec;

    @Option(names = "--duration", paramLabel = "TIME", description = "How long faults go on (default: 10m).")
    private Duration duration = Duration.ofMinutes(10);

    @Option(names = "--seed", paramLabel = "N", description = "Picks the faults and their victims (default: 0).")
    private long seed;

    @Option(
            names = "--brokers",
            paramLabel = "N",
            description = "1 strikes nodes, gateways and the broker. 3 keeps three replicas and kills the brokers in"
                    + " turn, each at least once however short the duration (default: 1).")
    private int brokers = 1;

    @Option(
            names = "--rate",
            paramLabel = "N",
            description = "Jobs a second, from 1 to " + MAX_RATE + " (default: 10).")
    private int rate = 10;

    @Option(
            names = "--records",
            paramLabel = "N",
            description = "The records for an ordered direct feed, spread over the duration; at most " + MAX_RECORDS
                    + " (default: 100000).")
    private int records = 100_000;

    @Option(
            names = "--strike-all",
            description = "With three brokers, strike nodes and gateways too, and kill or pause a random broker.")
    private boolean strikesAll;

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (brokers != 1 && brokers != BrokerCluster.SIZE) {
            throw new ParameterException(spec.commandLine(), "--brokers must be 1 or 3, not " + brokers);
        }
        if (rate < 1 || rate > MAX_RATE) {
            throw new ParameterException(spec.commandLine(), "--rate must be from 1 to " + MAX_RATE + ", not " + rate);
        }
        if (records < 1 || records > MAX_RECORDS) {
            throw new ParameterException(
                    spec.commandLine(), "--records must be from 1 to " + MAX_RECORDS + ", not " + records);
        }
        Path folder = Files.createTempDirectory("evenkeel-soak-");
        Soak.Result result;
        try (Lifetime lifetime = new Lifetime()) {
            Class<?> main = spec.root().userObject().getClass();
            ProcessPool pool =
                    lifetime.start(() -> new ProcessPool(main, folder, BrokerCluster.freeAddresses(brokers)));
            Soak soak = new Soak(pool, spec.commandLine().getErr()::println);
            result = soak.run(new Soak.Plan(duration, rate, records, strikesAll, seed));
            soak.print(result, spec.commandLine().getOut());
        }
        if (result.isClean()) {
            Utils.delete(folder.toFile());
        }
        return result.isClean() ? 0 : 1;
    }
}
