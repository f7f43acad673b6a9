package io.evenkeel.internal.scheduling.direct;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.schemas.ExecutorInfo;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Brings a partition's slots together again once the load has fallen, since each node that has one of them fetches the
 * whole partition. They go to the reader that has the most room, for as long as they leave it some to spare.
 */
final class Gathering {
    /** A taker must have kept up for this long. */
    private static final long CALM_MS = 10_000;

    /** The part of its cores that a taker may be filled to. */
    private static final double MAX_FILL = 0.7;

    private Gathering() {}

    static List<Move> plan(List<Tenant> tenants, FeedPartitions partitions, long now) {
        Map<Tenant, Double> room = new HashMap<>();
        tenants.forEach(
                tenant -> room.put(tenant, MAX_FILL * executorOf(tenant).getCores() - tenant.load(any -> true)));
        List<Move> moves = new ArrayList<>();
        for (PartitionLeases partition : partitions.all()) {
            if (partition.holders().size() > 1 && !partition.anyMoves()) {
                List<Tenant> readers = tenants.stream()
                        .filter(tenant -> partition.holders().contains(tenant.id) && now - tenant.pressedAt >= CALM_MS)
                        .sorted(Comparator.comparingDouble(tenant -> loadOf(tenant, partition)))
                        .toList();
                readers.stream()
                        .max(Comparator.comparingDouble(
                                tenant -> room.getOrDefault(tenant, 0.0) + loadOf(tenant, partition)))
                        .ifPresent(home -> gather(partition, readers, home, room, moves));
            }
        }
        return moves;
    }

    private static void gather(
            PartitionLeases partition, List<Tenant> readers, Tenant home, Map<Tenant, Double> room, List<Move> moves) {
        for (Tenant giver : readers) {
            double cores = loadOf(giver, partition)
                    * executorOf(giver).getSpeed()
                    / executorOf(home).getSpeed();
            if (!giver.equals(home) && cores <= room.getOrDefault(home, 0.0)) {
                room.merge(home, -cores, Double::sum);
                room.merge(giver, loadOf(giver, partition), Double::sum);
                moves.add(
                        new Move(partition, (BitSet) partition.slotsOf(giver.id).clone(), giver, home, 0, true));
            }
        }
    }

    private static double loadOf(Tenant tenant, PartitionLeases partition) {
        return tenant.load(index -> index == partition.index);
    }

    private static ExecutorInfo executorOf(Tenant tenant) {
        return requireNonNull(tenant.member).executor().orElseThrow();
    }
}
