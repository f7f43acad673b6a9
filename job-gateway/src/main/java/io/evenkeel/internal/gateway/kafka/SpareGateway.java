package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Groups;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.members.GatewayDuty;
import io.evenkeel.messaging.Pool;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.admin.Admin;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a gateway in this process only while the pool has too few gateways, so that few of an application's instances
 * hold the ledger in memory. It watches the members of the election's group, and a {@link GatewayDuty} decides whether
 * this process should run one.
 */
public final class SpareGateway implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SpareGateway.class);
    private static final Duration PERIOD = Duration.ofSeconds(2);

    private final Connection connection;
    private final Admin admin;
    private final GatewaySettings settings;
    private final GatewayDuty duty = new GatewayDuty(new Random());
    private final Daemon daemon;
    private volatile @Nullable GatewayRunner gateway;

    public SpareGateway(Connection connection, Admin admin, GatewaySettings settings) {
        this.connection = connection;
        this.admin = admin;
        this.settings = settings;
        daemon = Daemon.start("spare-gateway", connection, this::watch);
    }

    /** Whether the pool's gateways have chosen an active one. It blocks. */
    public static boolean isElectionOver(Admin admin, Pool pool) {
        return Groups.describe(admin, Term.transactionalId(pool))
                .filter(Groups::isStable)
                .isPresent();
    }

    @Override
    public void close() {
        daemon.close();
        stop();
    }

    private void watch(BooleanSupplier running) {
        while (running.getAsBoolean()) {
            List<GatewayDuty.Candidate> candidates =
                    Groups.describe(admin, Term.transactionalId(connection.pool())).stream()
                            .flatMap(group -> group.members().stream())
                            .map(member -> new GatewayDuty.Candidate(
                                    member.clientId(),
                                    !member.assignment().topicPartitions().isEmpty()))
                            .toList();
            GatewayRunner own = gateway;
            if (!duty.isOnDuty(candidates, Optional.ofNullable(own).map(GatewayRunner::candidate))) {
                stop();
            } else if (own == null) {
                start();
            }
            Monotonic.waitUntil(() -> !running.getAsBoolean(), PERIOD);
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The log is its only result.
    private void start() {
        GatewayRunner started = GatewayRunner.start(new Connection(connection.pool()), settings);
        started.ended().exceptionally(failure -> {
            Throwable cause = failure.getCause() == null ? failure : failure.getCause();
            LOG.error("The gateway of the {} has stopped for good: {}", connection.pool(), cause.getMessage());
            return null;
        });
        gateway = started;
    }

    private void stop() {
        GatewayRunner own = gateway;
        gateway = null;
        if (own != null) {
            own.close();
        }
    }
}
