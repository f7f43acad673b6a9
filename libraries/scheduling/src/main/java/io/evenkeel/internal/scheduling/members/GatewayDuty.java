package io.evenkeel.internal.scheduling.members;

import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * Decides whether one of many identical processes should run a gateway, so that the pool has three. Each process looks
 * at the election now and then, and decides alone. It does no harm if the pool has too many gateways for a while.
 */
public final class GatewayDuty {
    public static final int GATEWAYS = 3;

    /**
     * The chance that a process starts a missing gateway when it first sees the vacancy. The chance doubles at each
     * further look. Without this, all processes would start a gateway at once.
     */
    private static final double FIRST_CHANCE = 1 / 32.0;

    /** A gateway that takes part in the election. */
    public record Candidate(String id, boolean active) {}

    private final RandomGenerator random;
    /** It starts at 1: a new process fills a vacancy at once, since few processes start at the same moment. */
    private double chance = 1;

    public GatewayDuty(RandomGenerator random) {
        this.random = random;
    }

    /** {@code own} is the id of the gateway that this process runs, if it runs one. */
    public boolean isOnDuty(List<Candidate> candidates, Optional<String> own) {
        if (own.isPresent()) {
            chance = FIRST_CHANCE;
            return !isSurplus(candidates, own.orElseThrow());
        }
        boolean vacant = candidates.size() < GATEWAYS;
        boolean takes = candidates.isEmpty() || (vacant && random.nextDouble() < chance);
        chance = vacant ? Math.min(1, 2 * chance) : FIRST_CHANCE;
        return takes;
    }

    /**
     * Whether this gateway should stop. The standbys with the lowest ids stay, and none stops while no gateway is
     * active.
     */
    private static boolean isSurplus(List<Candidate> candidates, String own) {
        return candidates.stream().anyMatch(Candidate::active)
                && candidates.stream()
                        .filter(candidate -> !candidate.active())
                        .map(Candidate::id)
                        .sorted()
                        .skip(GATEWAYS - 1)
                        .anyMatch(own::equals);
    }
}
