package io.evenkeel.internal.guarantees;

import java.math.BigInteger;
import java.util.List;

/**
 * Guarantee 3: workloads are the exact water-filling optimum, apart from rounding.
 *
 * <p>No workload exceeds its node's free capacity. When no node is above the level, each workload is within {@code 1 +
 * capacity / resolution} of the optimum. In any case the errors add up to at most {@code nodes + 4 × total capacity /
 * resolution}.
 */
public final class Optimality {
    /** One node's inputs to a step, and what it was given. */
    public record Row(String node, long capacity, long occupied, long arrivals, long workload) {}

    /** The exact level, as the fraction {@code work / room}. */
    public record Level(long work, long room) {}

    private Optimality() {}

    /**
     * Computes the level exactly. It takes in the nodes from the least occupied upwards, and stops at the first whose
     * occupancy is at or above the level of those taken so far. The level is at most 1.
     */
    public static Level exactLevel(List<Row> rows) {
        List<Row> emptiestFirst = rows.stream()
                .filter(row -> row.capacity() > 0)
                .sorted((a, b) -> times(a.occupied(), b.capacity()).compareTo(times(b.occupied(), a.capacity())))
                .toList();
        long work = rows.stream().mapToLong(Row::arrivals).sum();
        long room = 0;
        for (Row row : emptiestFirst) {
            if (room > 0 && times(row.occupied(), room).compareTo(times(work, row.capacity())) >= 0) {
                break;
            }
            work += row.occupied();
            room += row.capacity();
        }
        return work >= room ? new Level(1, 1) : new Level(work, room);
    }

    public static void check(List<Row> rows, long resolution) {
        Level level = exactLevel(rows);
        boolean allTakePart =
                rows.stream().allMatch(row -> scaledRoom(row, level).signum() >= 0);
        BigInteger totalError = BigInteger.ZERO;
        long totalCapacity = 0;
        for (Row row : rows) {
            if (row.workload() < 0 || row.workload() > Math.max(0, row.capacity() - row.occupied())) {
                throw new Violation("Optimality", row + " is outside its free capacity");
            }
            BigInteger best = scaledRoom(row, level).max(BigInteger.ZERO);
            BigInteger error =
                    times(row.workload(), level.room()).subtract(best).abs();
            if (allTakePart && exceeds(error, level, resolution + row.capacity(), resolution)) {
                throw new Violation("Optimality", row + " is off the optimum at " + level);
            }
            totalError = totalError.add(error);
            totalCapacity += row.capacity();
        }
        if (exceeds(totalError, level, rows.size() * resolution + 4 * totalCapacity, resolution)) {
            throw new Violation(
                    "Optimality",
                    "workloads are %s in all from the optimum at %s"
                            .formatted(totalError.divide(BigInteger.valueOf(level.room())), level));
        }
    }

    /** The work that brings the node to the level, times the level's denominator. */
    private static BigInteger scaledRoom(Row row, Level level) {
        return times(level.work(), row.capacity()).subtract(times(row.occupied(), level.room()));
    }

    private static boolean exceeds(BigInteger scaledError, Level level, long allowedParts, long resolution) {
        return scaledError.multiply(BigInteger.valueOf(resolution)).compareTo(times(allowedParts, level.room())) > 0;
    }

    private static BigInteger times(long a, long b) {
        return BigInteger.valueOf(a).multiply(BigInteger.valueOf(b));
    }
}
