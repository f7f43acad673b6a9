package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.scheduling.step.Interval;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.simulator.replay.InstantGateway;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.schemas.Assignment;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A gateway in memory whose backlog keeps its size: every job that a step assigns ends at once, and another arrives.
 */
final class SteadyPool {
    private final InstantGateway gateway;
    private long now;

    /** The nodes have 2, 4, 8 and 16 cores in turn, and each job takes a core for a second. */
    SteadyPool(int nodes, int backlog) {
        gateway = new InstantGateway(
                IntStream.range(0, nodes)
                        .mapToObj(i -> new Machine("n" + i, 2 << (i % 4), 1))
                        .toList(),
                StepSettings.DEFAULT.withTiming(
                        Interval.every(StepSettings.DEFAULT.horizon()), StepSettings.DEFAULT.horizon()));
        submit(backlog);
    }

    List<Assignment> step() {
        now += StepSettings.DEFAULT.horizon().toMillis();
        gateway.advanceTo(now);
        return gateway.step((rank, offer) -> 0);
    }

    void replace(List<Assignment> assignments) {
        assignments.forEach(done -> gateway.ledger()
                .onReport(
                        new Report(
                                ReportKind.SUCCEEDED,
                                done.getJob().getId(),
                                done.getSequence(),
                                done.getTask(),
                                done.getAttempt(),
                                null,
                                null,
                                null,
                                1000L,
                                null,
                                Map.of(),
                                -1L,
                                -1,
                                0L),
                        0));
        submit(assignments.size());
    }

    private void submit(int jobs) {
        SharedBroker.jobs(jobs, 1000).forEach(gateway.ledger()::submit);
        gateway.commit();
    }
}
