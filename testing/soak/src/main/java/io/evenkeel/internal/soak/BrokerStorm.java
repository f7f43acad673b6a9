package io.evenkeel.internal.soak;

import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.soak.BrokerCluster.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * Kills the brokers of a cluster in turn, until each broker has been killed and so has a holder of every {@link Role}.
 */
final class BrokerStorm implements Storm {
    private final BrokerCluster cluster;
    private final int first;
    private final Set<Role> spared = EnumSet.allOf(Role.class);
    private int kills;

    BrokerStorm(BrokerCluster cluster, Random random) {
        this.cluster = cluster;
        first = random.nextInt(BrokerCluster.SIZE);
    }

    @Override
    public Strike strike(Traffic traffic) throws InterruptedException {
        int victim = (first + kills++) % BrokerCluster.SIZE;
        List<Role> roles = new ArrayList<>();
        cluster.awaitInSync().forEach((role, holder) -> {
            if (holder == victim) {
                roles.add(role);
            }
        });
        cluster.kill(victim);
        roles.forEach(spared::remove);
        // Timed while the victim is still away: the other two must carry the pool.
        Duration recovery = traffic.timeUntilNewJobsFlow();
        Thread.sleep(Math.max(0, LONG_FAULT.minus(recovery).toMillis()));
        cluster.restart(victim);

        List<String> kinds = new ArrayList<>(List.of("kill any broker"));
        roles.forEach(role -> kinds.add("kill the " + Soak.words(role)));
        String held = roles.isEmpty() ? "" : roles.stream().map(Soak::words).collect(joining(", ", " (", ")"));
        return new Strike("kill broker " + victim + held, kinds, recovery);
    }

    @Override
    public boolean hasRequiredFaultsLeft() {
        return kills < BrokerCluster.SIZE || !spared.isEmpty();
    }

    @Override
    public Set<String> troubled() {
        return Set.of();
    }
}
