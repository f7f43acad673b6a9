package io.evenkeel.internal.scheduling.members;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.Usage;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MembershipTest {
    private final Membership membership = new Membership(Duration.ofSeconds(10), 0);
    private final Beacons beacons = new Beacons("self", 2, 0);

    /** A gateway can take over straight after being cut off, before it has read a new node's heartbeats. */
    @Test
    void aNodeThatTheGatewayHasNotMetYetIsNotLost() {
        readBeacons(0, 20_000, 0, 1);

        assertThat(membership.isLost("stranger", 20_000)).isTrue();
        assertThat(membership.isLost("stranger", 20_001)).isFalse();
    }

    @Test
    void aSilentNodeIsLeftOutAfterThreeHeartbeatsAndLostAfterItsLease() {
        hearNode();

        readBeacons(0, 2500, 0, 1);
        assertThat(membership.isResponsive("a-1")).isTrue();
        readBeacons(3000, 3000, 0, 1);
        assertThat(membership.responsive()).isEmpty();
        readBeacons(3500, 9500, 0, 1);
        assertThat(membership.isLost("a-1", 0)).isFalse();
        readBeacons(10_000, 10_000, 0, 1);
        assertThat(membership.isLost("a-1", 0)).isTrue();
    }

    @Test
    void aRunOfBriefOutagesDoesNotUseUpALease() {
        hearNode();
        for (long now = 0; now <= 10_000; now += Membership.OUTAGE_MS) {
            readBeacons(now, now, 0, 1);
        }

        readBeacons(10_500, 15_500, 0, 1);
        assertThat(membership.isLost("a-1", 0)).isFalse();
        assertThat(membership.isLost("stranger", 0)).isFalse();
        readBeacons(16_000, 16_000, 0, 1);
        assertThat(membership.isLost("a-1", 0)).isTrue();
        assertThat(membership.isLost("stranger", 0)).isTrue();
    }

    /** The first beacon after a pause can be read before the first heartbeat. */
    @ParameterizedTest
    @ValueSource(longs = {2400, 4500, 60_000})
    void aPauseOfAnyLengthCountsAsOneSecondOfSilence(long pauseMs) {
        hearNode();
        readBeacons(0, 1000, 0, 1);

        readBeacons(1000 + pauseMs, 1500 + pauseMs, 0, 1);
        assertThat(membership.isResponsive("a-1")).isTrue();
        readBeacons(2000 + pauseMs, 2000 + pauseMs, 0, 1);
        assertThat(membership.isResponsive("a-1")).isFalse();
    }

    @Test
    void anOutageDoesNotBringBackANodeThatWasSilentBeforeIt() {
        hearNode();
        readBeacons(0, 3000, 0, 1);

        Heartbeat delayed = beacons.due(3500).orElseThrow();
        membership.onRecord(0, delayed, beacons, 9000);
        membership.onRecord(1, delayed, beacons, 9000);

        assertThat(membership.isResponsive("a-1")).isFalse();
    }

    @Test
    void noNodeIsSilentWhileOnePartitionIsUnread() {
        hearNode();
        readBeacons(0, 0, 0, 1);

        readBeacons(500, 20_000, 0);
        membership.onRecord(1, new Beacons("other", 2, 0).due(20_000).orElseThrow(), beacons, 20_000);

        assertThat(membership.isResponsive("a-1")).isTrue();
        assertThat(membership.isLost("stranger", 0)).isFalse();
        assertThat(membership.hearsPool(20_000)).isFalse();
    }

    @Test
    void aNodeThatLeavesIsGoneAtOnceUnlessSomethingStillRunsThere() {
        hearNode();
        assertThat(membership.isGone("a-1", 0)).isFalse();

        hear(heartbeat().setLeaving(true).setUsage(new Usage(1.0, 1, 1)));
        assertThat(membership.isGone("a-1", 0)).isFalse();

        hear(heartbeat().setLeaving(true).setUsage(new Usage(0.0, 0, 0)));
        assertThat(membership.isGone("a-1", 0)).isTrue();
    }

    private void hearNode() {
        hear(heartbeat());
    }

    private void hear(Heartbeat.Builder heartbeat) {
        membership.onRecord(1, heartbeat.build(), beacons, 0);
    }

    private static Heartbeat.Builder heartbeat() {
        return Heartbeat.newBuilder().setNode("a").setIncarnation("a-1").setCapacityPerSecond(1000);
    }

    private void readBeacons(long from, long to, int... partitions) {
        for (long now = from; now <= to; now += Beacons.PERIOD_MS) {
            Heartbeat beacon = beacons.due(now).orElseThrow();
            for (int partition : partitions) {
                membership.onRecord(partition, beacon, beacons, now);
            }
        }
    }
}
