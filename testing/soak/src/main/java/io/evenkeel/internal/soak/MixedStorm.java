package io.evenkeel.internal.soak;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Kills, pauses and terminates nodes, gateways and a broker: every kind of fault once before any comes again. */
final class MixedStorm implements Storm {
    private enum Fault {
        KILL_NODE,
        KILL_GATEWAY,
        PAUSE_NODE,
        PAUSE_GATEWAY,
        STOP_NODE,
        KILL_BROKER,
        /** Only in a cluster. */
        PAUSE_BROKER
    }

    private final ProcessPool pool;
    private final Random random;
    private final List<Fault> remainingFaults = new ArrayList<>();
    private final Set<String> troubled = new HashSet<>();
    private final @Nullable BrokerCluster cluster;
    private @Nullable ChildProcess onlyBroker;
    private int strikes;

    /** Creates the storm. If {@code cluster} is null, it also starts a single broker. */
    MixedStorm(ProcessPool pool, @Nullable BrokerCluster cluster, Random random) {
        this.pool = pool;
        this.cluster = cluster;
        this.random = random;
        onlyBroker = cluster == null ? pool.startBroker() : null;
    }

    @Override
    public Strike strike(Traffic traffic) throws InterruptedException {
        if (remainingFaults.isEmpty()) {
            remainingFaults.addAll(List.of(Fault.values()));
            remainingFaults.removeIf(fault -> fault == Fault.PAUSE_BROKER && cluster == null);
            Collections.shuffle(remainingFaults, random);
        }
        Fault fault = remainingFaults.remove(0);
        strikes++;
        Duration recovery = inject(fault, Soak.NODES.get(random.nextInt(Soak.NODES.size())), traffic);
        return new Strike(Soak.words(fault), List.of(Soak.words(fault)), recovery);
    }

    @Override
    public boolean hasRequiredFaultsLeft() {
        return cluster != null && strikes < Fault.values().length;
    }

    @Override
    public Set<String> troubled() {
        return Set.copyOf(troubled);
    }

    private Duration inject(Fault fault, String node, Traffic traffic) throws InterruptedException {
        boolean onGateway = fault == Fault.KILL_GATEWAY || fault == Fault.PAUSE_GATEWAY;
        if (fault == Fault.KILL_BROKER || fault == Fault.PAUSE_BROKER) {
            return cluster == null ? killOnlyBroker(traffic) : strikeOneOf(cluster, fault, traffic);
        }
        ChildProcess victim = onGateway ? pool.gateway(pool.awaitHealthy()) : pool.node(node);
        if (!onGateway) {
            troubled.add(node);
        }
        if (fault == Fault.PAUSE_NODE || fault == Fault.PAUSE_GATEWAY) {
            victim.pause();
            Duration recovery = timeLongFault(traffic);
            victim.resume();
            return recovery;
        }
        if (fault == Fault.STOP_NODE) {
            victim.stop();
        } else {
            victim.kill();
        }
        Duration recovery = traffic.timeUntilNewJobsFlow();
        if (onGateway) {
            pool.startGateway();
        } else {
            pool.startNode(node, Soak.CORES);
        }
        return recovery;
    }

    private Duration killOnlyBroker(Traffic traffic) throws InterruptedException {
        requireNonNull(onlyBroker).kill();
        Thread.sleep(LONG_FAULT.toMillis());
        onlyBroker = pool.startBroker();
        return traffic.timeUntilNewJobsFlow();
    }

    private Duration strikeOneOf(BrokerCluster brokers, Fault fault, Traffic traffic) throws InterruptedException {
        brokers.awaitInSync();
        int victim = random.nextInt(BrokerCluster.SIZE);
        boolean kills = fault == Fault.KILL_BROKER;
        if (kills) {
            brokers.kill(victim);
        } else {
            brokers.broker(victim).pause();
        }
        Duration recovery = timeLongFault(traffic);
        if (kills) {
            brokers.restart(victim);
        } else {
            brokers.broker(victim).resume();
        }
        return recovery;
    }

    /**
     * Waits until new jobs start and the fault has lasted {@link Storm#LONG_FAULT}. Returns how long the first new job
     * took to start.
     */
    private static Duration timeLongFault(Traffic traffic) throws InterruptedException {
        Duration recovery = traffic.timeUntilNewJobsFlow();
        Thread.sleep(Math.max(0, LONG_FAULT.minus(recovery).toMillis()));
        return recovery;
    }
}
