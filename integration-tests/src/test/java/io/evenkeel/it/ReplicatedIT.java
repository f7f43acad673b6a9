package io.evenkeel.it;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.evenkeel.client.GatewayException;
import io.evenkeel.client.JobClient;
import io.evenkeel.internal.cli.Main;
import io.evenkeel.internal.soak.BrokerCluster;
import io.evenkeel.internal.soak.ProcessPool;
import io.evenkeel.internal.soak.Tally;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

class ReplicatedIT {
    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @Test
    @Tag("slow")
    void threeBrokersLoseNothingWhenTheLedgersLeaderIsKilled() throws Exception {
        try (ProcessPool pool = new ProcessPool(Main.class, folder, BrokerCluster.freeAddresses(BrokerCluster.SIZE))) {
            BrokerCluster brokers = new BrokerCluster(pool);
            pool.startNode("a", 2);
            pool.startNode("b", 2);
            pool.startGateway("--partitions", BrokerCluster.SIZE);
            JobClient client = JobClient.at(pool.awaitHealthy());
            int leader = requireNonNull(brokers.awaitInSync().get(BrokerCluster.Role.LEDGER_LEADER));

            for (int i = 0; i < 40; i++) {
                if (i == 20) {
                    brokers.kill(leader);
                }
                String id = "j" + i;
                await().atMost(Processes.PATIENCE)
                        .pollDelay(Duration.ZERO)
                        .ignoreException(GatewayException.class)
                        .untilAsserted(() -> pool.submit(client, id, 500, "sleep 0.5"));
            }

            Tally tally = Tally.of(pool, Set.of());
            assertThat(tally).isEqualTo(new Tally(40, 40, 0, 0, 0, 0, List.of()));
        }
    }
}
