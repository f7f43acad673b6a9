package io.evenkeel.internal.simulator;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.RequestKind;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;

/** The faults that befall processes and the broker, whatever work the pool has. */
final class ProcessFaults {
    private ProcessFaults() {}

    /**
     * Returns faults to choose from. Running one applies it to a random node, the elected gateway, or Kafka.
     * {@code length} is the duration of a temporary fault, in milliseconds.
     */
    static List<Runnable> of(VirtualPool pool, Random random, long length) {
        List<VirtualNode> nodes = pool.nodes();
        Optional<VirtualNode> node =
                nodes.isEmpty() ? Optional.empty() : Optional.of(nodes.get(random.nextInt(nodes.size())));
        Optional<VirtualGateway> gateway = pool.elected();
        return List.of(
                () -> node.ifPresent(VirtualNode::kill),
                () -> node.ifPresent(victim -> victim.pause(length)),
                () -> node.ifPresent(victim -> victim.cutOff(length)),
                () -> node.ifPresent(victim -> victim.ignoreSteps(length)),
                () -> node.ifPresent(victim -> victim.terminate(length / 4)),
                () -> node.ifPresent(twin -> pool.startNode(twin.id(), twin.info())),
                () -> node.ifPresent(victim -> pool.request(RequestKind.DRAIN, victim.id())),
                () -> gateway.ifPresent(victim -> inMidCommit(pool, victim, victim::kill)),
                () -> gateway.ifPresent(victim -> inMidCommit(pool, victim, () -> victim.pause(length))),
                () -> gateway.ifPresent(victim -> inMidCommit(pool, victim, () -> victim.cutOff(length))),
                () -> gateway.ifPresent(
                        victim -> victim.holdUpHeartbeats(random.nextInt(VirtualKafka.PARTITIONS), length)),
                () -> pool.stopBroker(length),
                pool::compactLedger);
    }

    /** Starts gateways until there are two, and each node of the fleet that is not running. */
    static void restartTheDead(VirtualPool pool, Map<String, ExecutorInfo> fleet) {
        while (pool.gateways().size() < 2) {
            pool.startGateway();
        }
        fleet.forEach((id, info) -> {
            if (pool.nodes().stream().noneMatch(node -> node.id().equals(id))) {
                pool.startNode(id, info);
            }
        });
    }

    /**
     * Applies the fault at the worst moment, when the gateway has decided something and not yet committed it. It waits
     * at most a second for such a moment.
     */
    private static void inMidCommit(VirtualPool pool, VirtualGateway gateway, Runnable fault) {
        pool.runUntil(gateway::hasUncommitted, 1000);
        fault.run();
    }
}
