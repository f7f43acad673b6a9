package io.evenkeel.internal.scheduling.direct;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Brings a partition's slots together again once the load has fallen, since each node that has one of them fetches the
 * whole partition. The slots go to whichever of the partition's holders has the most room, as long as that holder keeps
 * some capacity to spare.
 */
final class Gathering {
    /** A holder takes part only if no record has waited for one of its cores for this long. */
    private static final long CALM_MS = 10_000;

    /** The highest utilisation to which gathering may fill the holder that receives slots. */
    private static final double MAX_FILL = 0.7;

    private Gathering() {}

    static List<Move> plan(List<KnownHolder> holders, FeedPartitions partitions, long now) {
        Map<KnownHolder, Double> room = new HashMap<>();
        holders.forEach(holder -> room.put(holder, MAX_FILL * holder.cores() - holder.load(any -> true)));
        List<Move> moves = new ArrayList<>();
        for (PartitionLeases partition : partitions.all()) {
            if (partition.holders().size() > 1 && !partition.anyMoves()) {
                List<KnownHolder> readers = holders.stream()
                        .filter(holder -> partition.holders().contains(holder.id) && now - holder.pressedAt >= CALM_MS)
                        .sorted(Comparator.comparingDouble(holder -> loadOf(holder, partition)))
                        .toList();
                readers.stream()
                        .max(Comparator.comparingDouble(
                                holder -> room.getOrDefault(holder, 0.0) + loadOf(holder, partition)))
                        .ifPresent(home -> gather(partition, readers, home, room, moves));
            }
        }
        return moves;
    }

    private static void gather(
            PartitionLeases partition,
            List<KnownHolder> readers,
            KnownHolder home,
            Map<KnownHolder, Double> room,
            List<Move> moves) {
        for (KnownHolder giver : readers) {
            double cores = loadOf(giver, partition) * giver.speed() / home.speed();
            if (!giver.equals(home) && cores <= room.getOrDefault(home, 0.0)) {
                room.merge(home, -cores, Double::sum);
                room.merge(giver, loadOf(giver, partition), Double::sum);
                moves.add(
                        new Move(partition, (BitSet) partition.slotsOf(giver.id).clone(), giver, home, 0, true));
            }
        }
    }

    private static double loadOf(KnownHolder holder, PartitionLeases partition) {
        return holder.load(index -> index == partition.index);
    }
}
