package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.members.Beacons;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.schemas.Allocation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/** A coordinator under a virtual clock, with the test standing in for Kafka and the nodes. */
final class ScriptedPool {
    final PoolState state = new PoolState();
    final Map<String, Heartbeat> beating = new TreeMap<>();
    final List<Arrivals> arrivals = new ArrayList<>();

    long now;

    private final SchedulingSettings settings;
    private final Membership membership;
    private final Beacons beacons = new Beacons("self", 1, 0);
    private Coordinator coordinator;

    ScriptedPool(SchedulingSettings settings) {
        this.settings = settings;
        membership = new Membership(Duration.ofSeconds(10), now);
        restart();
    }

    /** Throws away all that was not committed. */
    void restart() {
        state.journal().rollBack();
        coordinator = InstantAnswers.coordinator(settings, state, membership, 8, () -> now, now);
    }

    void join(String node, long capacityPerSecond) {
        beating.put(
                node,
                Heartbeat.newBuilder()
                        .setNode(node)
                        .setIncarnation(node + "-1")
                        .setCapacityPerSecond(capacityPerSecond)
                        .build());
    }

    void advance(long millis) {
        for (long end = now + millis; now < end; now += 100) {
            for (Heartbeat heartbeat : beating.values()) {
                membership.onRecord(0, heartbeat, beacons, now);
                coordinator.onHeartbeat(heartbeat, now);
            }
            beacons.due(now).ifPresent(beacon -> membership.onRecord(0, beacon, beacons, now));
            InstantAnswers.tick(coordinator, now, batch -> arrivals.addAll(batch.arrivals()));
        }
    }

    /** Advances until a step opens, and returns its arrivals. */
    List<Arrivals> nextStep() {
        arrivals.clear();
        for (int i = 0; i < 600 && arrivals.isEmpty(); i++) {
            advance(100);
        }
        assertThat(arrivals).as("a step within a minute").isNotEmpty();
        return List.copyOf(arrivals);
    }

    void feed(SpecificRecord record) {
        coordinator.onRecord(record, 0, now);
    }

    void allocate(Arrivals opened, long workload) {
        feed(Allocation.newBuilder()
                .setStep(opened.getStep())
                .setNode(opened.getNode())
                .setWorkload(workload)
                .setLevel(500_000)
                .setResolution(1_000_000)
                .setCapacity(10_000)
                .setOccupied(0)
                .setArrivals(opened.getWork())
                .setHorizonMs(opened.getHorizonMs())
                .setRounds(2)
                .setPasses(1)
                .build());
    }
}
