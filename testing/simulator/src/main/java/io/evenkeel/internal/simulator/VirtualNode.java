package io.evenkeel.internal.simulator;

import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeHost;
import io.evenkeel.internal.node.NodeOutbox;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.schemas.Allocation;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A node: the production host and run queue, reading and writing virtual topics. */
public final class VirtualNode extends VirtualProcess implements NodeOutbox {
    private final String id;
    private final String incarnation;
    private final ExecutorInfo info;
    private final VirtualKafka kafka;
    private final VirtualExecutor executor;
    private final NodeHost host;
    private final Map<Integer, Integer> exchangeOffsets = new TreeMap<>();
    private int arrivalsOffset;
    private int noticesOffset;
    private long deafUntil;
    private long graceEndsAt = Long.MAX_VALUE;
    private boolean left;

    VirtualNode(VirtualPool pool, String id, String incarnation, ExecutorInfo info) {
        super(pool);
        this.id = id;
        this.incarnation = incarnation;
        this.info = info;
        kafka = pool.kafka();
        executor = new VirtualExecutor(this, id, incarnation, info);
        host = new NodeHost(List.of(new HostedNode(id, incarnation, executor)), this, clock());
        arrivalsOffset = kafka.arrivals.size();
        noticesOffset = kafka.notices.size();
    }

    public String id() {
        return id;
    }

    String incarnation() {
        return incarnation;
    }

    ExecutorInfo info() {
        return info;
    }

    /** The attempts that it is running, or that wait on it. */
    public int attempts() {
        return executor.attempts();
    }

    /**
     * Makes the node read no notices and no records of steps for this long. It still sends heartbeats and runs its
     * jobs.
     */
    public void ignoreSteps(long millis) {
        deafUntil = pool.now() + millis;
    }

    /** Makes every attempt that the node starts in this time fail at once. */
    public void breakFor(long millis) {
        executor.breakUntil(pool.now() + millis);
    }

    /** Takes the node's handler down for this long, so that it declines the attempts that it is given. */
    public void takeHandlerDown(long millis) {
        executor.outage().begin(pool.now(), millis);
    }

    /** Holds back the node's reports for this long. It still sends heartbeats and takes part in steps. */
    public void mute(long millis) {
        executor.muteUntil(pool.now() + millis);
    }

    /**
     * Simulates another program that keeps {@code count} cores busy. This shows only in the load that the node reports.
     */
    void occupyCores(int count) {
        executor.occupyCores(count);
    }

    boolean isMute() {
        return executor.isMute();
    }

    IdleCores.Room idleRoom() {
        return executor.idleRoom();
    }

    /** Begins an orderly shutdown. Work that is still running after {@code graceMs} is cut short. */
    public void terminate(long graceMs) {
        executor.queue().drain(clock());
        executor.feeds().leave();
        graceEndsAt = Math.min(graceEndsAt, pool.now() + graceMs);
    }

    @Override
    void turn(boolean online) {
        if (left) {
            if (!hasUnsent()) {
                kill();
            }
            return;
        }
        executor.turn(online);
        if (online && pool.now() >= deafUntil) {
            takePartInSteps();
        }
        host.tick(clock());
        if (pool.now() >= graceEndsAt) {
            executor.queue().cutShort(clock());
            executor.feeds().cutShort();
        }
        if (executor.queue().isDraining()
                && attempts() == 0
                && !isMute()
                && executor.feeds().isEmpty()) {
            host.leave(clock());
            pool.auditor().onLeft(incarnation);
            left = true;
        }
    }

    @Override
    public void exchange(int partition, Exchange exchange) {
        pool.auditor().onExchange(exchange);
        send(() -> kafka.exchange.get(partition).add(exchange));
    }

    @Override
    public void allocation(Allocation allocation) {
        pool.onAllocation(allocation);
        send(() -> kafka.append(Topic.ALLOCATIONS, id, allocation));
    }

    @Override
    public void heartbeat(Heartbeat heartbeat) {
        send(() -> kafka.heartbeats
                .get(Topic.partitionOf(id, VirtualKafka.PARTITIONS))
                .add(heartbeat));
    }

    private void readNotices() {
        try {
            for (Notice notice : fetch(kafka.notices, noticesOffset)) {
                noticesOffset++;
                host.onNotice(notice);
            }
        } catch (EvenkeelException refused) {
            kill();
        }
    }

    private void takePartInSteps() {
        readNotices();
        for (Arrivals arrivals : fetch(kafka.arrivals, arrivalsOffset)) {
            arrivalsOffset++;
            if (host.onArrivals(arrivals, clock())) {
                exchangeOffsets
                        .keySet()
                        .retainAll(arrivals.getReadFrom().stream()
                                .map(Position::getPartition)
                                .toList());
                arrivals.getReadFrom()
                        .forEach(from -> exchangeOffsets.putIfAbsent(from.getPartition(), (int) from.getOffset()));
            }
        }
        exchangeOffsets.replaceAll((partition, offset) -> {
            List<Exchange> read = fetch(kafka.exchange.get(partition), offset);
            read.forEach(exchange -> host.onExchange(exchange, clock()));
            return offset + read.size();
        });
    }
}
