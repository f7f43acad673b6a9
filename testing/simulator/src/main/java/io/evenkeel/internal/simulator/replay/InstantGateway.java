package io.evenkeel.internal.simulator.replay;

import io.evenkeel.internal.consensus.InMemoryStep;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.Quantities;
import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.node.Wire;
import io.evenkeel.internal.scheduling.ledger.Ledger;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.placement.JobSteps;
import io.evenkeel.internal.scheduling.placement.Scheduler;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.step.Offer;
import io.evenkeel.internal.scheduling.step.SlowNodes;
import io.evenkeel.internal.scheduling.step.StepSettings;
import io.evenkeel.internal.scheduling.step.StepTimings;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Usage;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;

/**
 * The production ledger, placement and consensus, with no Kafka between them: a step takes no time, and nothing fails.
 */
public final class InstantGateway {
    /** The type of job that its nodes run. */
    public static final String TYPE = "sleep";

    private final StepSettings settings;
    private final PoolState state = new PoolState();
    private final Outbox outbox = new Outbox(state, Long.MAX_VALUE);
    private final PoolClock clock;
    private final Ledger ledger;
    private final Scheduler scheduler;
    private final JobSteps steps;
    private final List<Member> members;
    private final Graph graph;
    private final List<Neighbourhood> places;
    private long step;
    private long levelHint;

    public InstantGateway(List<Machine> cluster, StepSettings settings) {
        this.settings = settings;
        clock = new PoolClock(state, () -> 0, 0);
        ledger = new Ledger(new LedgerLimits(Integer.MAX_VALUE, Duration.ofSeconds(1), 1), state, outbox, clock);
        members = cluster.stream()
                .map(machine -> new Member(
                        machine.id(),
                        machine.id(),
                        Math.round(1000 * machine.rate()),
                        Optional.of(executor(machine)),
                        new Usage(),
                        false))
                .toList();
        Queues queues = new Queues(state, queue -> 1, outbox);
        scheduler = new Scheduler(
                ledger,
                queues,
                new Scheduler.Nodes(() -> members, incarnation -> false),
                Placement.LEAST_FILLED,
                settings,
                new StepTimings(),
                clock,
                () -> Long.MAX_VALUE);
        steps = new JobSteps(scheduler, ledger.attempts(), queues, new SlowNodes(clock), clock);
        graph = settings.topology().over(cluster.stream().map(Machine::id).toList());
        places = graph.neighbourhoods();
    }

    public static ExecutorInfo executor(Machine machine) {
        return ExecutorInfo.newBuilder()
                .setCores(machine.cores())
                .setSpeed(machine.speed())
                .setMemoryMb(machine.size().memoryMb())
                .setResources(
                        machine.size().gpus() == 0
                                ? Map.of()
                                : Map.of(Devices.GPU, (int) machine.size().gpus()))
                .setTypes(List.of(TYPE))
                .setRecalls(true)
                .setHost(machine.id())
                .build();
    }

    public Ledger ledger() {
        return ledger;
    }

    public void advanceTo(long now) {
        clock.advanceTo(now);
    }

    /** Places tasks within the last step's workloads, if the interval is automatic, and returns the new assignments. */
    public List<Assignment> place() {
        ledger.tick();
        if (settings.interval().isAuto()) {
            scheduler.place();
        }
        return commit();
    }

    public boolean needsStep() {
        return steps.hasWork(members);
    }

    /**
     * Runs a step and returns its assignments. {@code occupied} gives a node's occupied work, from the node's rank and
     * the step's offer.
     */
    public List<Assignment> step(ToLongBiFunction<Integer, Offer> occupied) {
        ledger.tick();
        step++;
        Offer offer = steps.offer(members, Quantities.MAX_TOTAL_WORK / 2);
        List<NodeInput> inputs = IntStream.range(0, members.size())
                .mapToObj(rank -> new NodeInput(
                        Math.round(members.get(rank).capacityPerSecond() / 1000.0 * offer.horizonMs()),
                        occupied.applyAsLong(rank, offer),
                        offer.parts().get(rank).work()))
                .toList();
        long total = inputs.stream()
                .mapToLong(input -> input.capacity() + input.arrivals())
                .sum();
        List<Outcome> outcomes = InMemoryStep.run(settings.rules(step, graph, total, levelHint), places, inputs);
        Map<String, Allocation> allocations = new HashMap<>();
        for (int rank = 0; rank < members.size(); rank++) {
            if (!(outcomes.get(rank) instanceof Outcome.Agreed agreed)) {
                throw new EvenkeelException("a step failed: " + outcomes.get(rank));
            }
            levelHint = agreed.level();
            Allocation allocation = Wire.allocation(inputs.get(rank), agreed, Quantities.DEFAULT_RESOLUTION);
            allocation.setStep(step);
            allocation.setHorizonMs(offer.horizonMs());
            allocation.setOutside(0);
            allocations.put(members.get(rank).id(), allocation);
        }
        steps.onAgreed(step, members, allocations);
        return place();
    }

    /**
     * Treats the ledger's pending records as committed, without writing them anywhere, and returns the assignments
     * among them.
     */
    public List<Assignment> commit() {
        Outbox.Batch batch = outbox.drain();
        state.onCommitted(batch, 0);
        return batch.records().stream()
                .map(Outbox.Outgoing::value)
                .filter(Assignment.class::isInstance)
                .map(Assignment.class::cast)
                .toList();
    }
}
