package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.node.NodeOutbox;
import io.evenkeel.internal.scheduling.members.Beacons;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.JobResult;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * A coordinator and its nodes under a virtual clock, with a network that never fails. In each tick the coordinator
 * commits once, and the nodes run a whole step. Faults are the simulator's business.
 */
final class InMemoryPool implements NodeOutbox {
    static final long TICK_MS = 20;

    private static final long IDLE_TICK_MS = 500;

    /** A record of the ledger topic. */
    record Written(String key, LedgerEntry entry) {}

    private final List<Written> ledger = new ArrayList<>();
    private final SchedulingSettings settings;
    private final PoolState state;
    private final Set<String> ledgerKeys = new HashSet<>();
    private final Membership membership = new Membership(Duration.ofSeconds(10), 0);
    private final Beacons beacons = new Beacons("gateway", 1, 0);
    private final List<SleepingNode> nodes = new ArrayList<>();
    private final Map<Input, Queue<SpecificRecord>> unread = new EnumMap<>(Input.class);
    private final Queue<Exchange> exchanges = new ArrayDeque<>();
    private final List<Allocation> allocations = new ArrayList<>();
    private final List<Assignment> assignments = new ArrayList<>();
    private final List<JobResult> results = new ArrayList<>();
    private Coordinator coordinator;
    private long now;
    private long outagesMs;

    InMemoryPool(SchedulingSettings settings) {
        this.settings = settings;
        state = new PoolState(settings.jobs().limits().budget());
        Stream.of(Input.values()).forEach(input -> unread.put(input, new ArrayDeque<>()));
        restartGateway();
    }

    /** The new coordinator knows only what was committed. */
    void restartGateway() {
        state.journal().rollBack();
        coordinator = InstantAnswers.coordinator(settings, state, membership, 1, () -> now + outagesMs, now);
    }

    /** The whole pool is down for this long, which only the wall clock shows afterwards. */
    void sitOut(long millis) {
        outagesMs += millis;
        restartGateway();
    }

    Coordinator coordinator() {
        return coordinator;
    }

    SleepingNode startNode(String id, ExecutorInfo info) {
        SleepingNode node = new SleepingNode(this, id, info);
        nodes.add(node);
        return node;
    }

    void write(Input input, SpecificRecord record) {
        unread.get(input).add(record);
    }

    void request(RequestKind kind, String subject) {
        write(Input.REQUESTS, new Request(kind, subject, null, 0L, null, null, null));
    }

    void run(long millis) {
        runUntil(() -> false, millis);
    }

    /** Lets hours pass cheaply, in ticks that are too coarse for work to flow at its usual pace. */
    void idle(long millis) {
        for (long end = now + millis; now < end; tick()) {
            now += Math.max(0, Math.min(IDLE_TICK_MS, end - now) - TICK_MS);
        }
    }

    /** Returns whether the condition came to hold within the time. */
    boolean runUntil(BooleanSupplier condition, long millis) {
        for (long end = now + millis; !condition.getAsBoolean(); tick()) {
            if (now >= end) {
                return false;
            }
        }
        return true;
    }

    long now() {
        return now;
    }

    PoolState state() {
        return state;
    }

    List<Member> members() {
        return Member.marking(membership.responsive(), state.drained());
    }

    List<Written> ledger() {
        return ledger;
    }

    /** Those that compaction would leave. */
    Set<String> ledgerKeys() {
        return ledgerKeys;
    }

    List<Allocation> allocations() {
        return allocations;
    }

    List<Assignment> assignments() {
        return assignments;
    }

    List<JobResult> results() {
        return results;
    }

    @Override
    public void exchange(int partition, Exchange exchange) {
        exchanges.add(exchange);
    }

    @Override
    public void allocation(Allocation allocation) {
        allocations.add(allocation);
        write(Input.ALLOCATIONS, allocation);
    }

    @Override
    public void heartbeat(Heartbeat heartbeat) {
        membership.onRecord(0, heartbeat, beacons, now);
        coordinator.onHeartbeat(heartbeat, now);
    }

    private void tick() {
        now += TICK_MS;
        nodes.removeIf(SleepingNode::isDead);
        nodes.forEach(SleepingNode::tick);
        while (!exchanges.isEmpty()) {
            Exchange next = exchanges.remove();
            nodes.forEach(node -> node.host().onExchange(next, now));
        }
        beacons.due(now).ifPresent(this::heartbeat);
        for (Input input : coordinator.inputs()) {
            while (coordinator.wants(input) && !unread.get(input).isEmpty()) {
                coordinator.onRecord(unread.get(input).remove(), 0, now);
            }
        }
        InstantAnswers.tick(coordinator, now, this::commit);
    }

    private void commit(Outbox.Batch batch) {
        batch.entries().forEach((key, entry) -> {
            ledger.add(new Written(key, entry));
            if (entry == null) {
                ledgerKeys.remove(key);
            } else {
                ledgerKeys.add(key);
            }
        });
        int known = assignments.size();
        for (Outbox.Outgoing record : batch.records()) {
            if (record.value() instanceof Assignment assignment) {
                assignments.add(assignment);
            } else if (record.value() instanceof JobResult result) {
                results.add(result);
            }
        }
        for (SleepingNode node : nodes) {
            node.queue().onAssignments(assignments.subList(known, assignments.size()), now);
            batch.arrivals().forEach(node::onArrivals);
        }
    }
}
