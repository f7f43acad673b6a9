package io.evenkeel.internal.cli.experiments;

import io.evenkeel.internal.cli.progress.ProgressMeter;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.simulator.FaultSimulation;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.messaging.EvenkeelException;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code evenkeel simulate-faults}. */
@Command(
        name = "simulate-faults",
        description = "Check the guarantees under random faults, in a deterministic simulation.")
public final class SimulateFaultsCommand implements Runnable {
    @Spec
    private CommandSpec spec;

    @Option(names = "--seeds", paramLabel = "N", description = "How many runs (default: 10000).")
    private int seeds = 10_000;

    @Option(names = "--seed", paramLabel = "N", description = "The seed of the first run (default: 0).")
    private long first;

    @Override
    public void run() {
        if (seeds < 1) {
            throw new BadInputException("--seeds must be at least 1");
        }
        try (ProgressMeter progress =
                new ProgressMeter("Seeds", seeds, spec.commandLine().getErr())) {
            FaultSimulation.Summary total = IntStream.range(0, seeds)
                    .parallel()
                    .mapToObj(index -> {
                        try {
                            return FaultSimulation.run(first + index);
                        } catch (AssertionError e) {
                            throw new EvenkeelException(String.valueOf(e.getMessage()), e);
                        } finally {
                            progress.step();
                        }
                    })
                    .reduce(FaultSimulation.Summary::plus)
                    .orElseThrow();
            spec.commandLine()
                    .getOut()
                    .printf(
                            "%s, %s, %s, %s, %s, %s: no job lost,"
                                    + " no attempt started twice,"
                                    + " no result repeated, and no other guarantee broken%n",
                            Plurals.count(seeds, "seed"),
                            Plurals.count(total.faults(), "fault"),
                            Plurals.count(total.jobs(), "job"),
                            Plurals.count(total.records(), "direct record"),
                            Plurals.count(total.attempts(), "attempt"),
                            Plurals.count(total.recalls(), "recall"));
        }
    }
}
