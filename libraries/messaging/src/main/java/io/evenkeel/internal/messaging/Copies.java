package io.evenkeel.internal.messaging;

import static java.util.Objects.requireNonNull;

import io.evenkeel.messaging.Pool;
import java.util.Collection;
import java.util.List;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.InvalidReplicationFactorException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TimeoutException;

/**
 * Chooses the replication factor of new topics. The choice is permanent, so it goes by the brokers that the cluster has
 * or is meant to have, and not by those that happen to be up.
 */
final class Copies {
    static final int SAFE = 3;

    private static final int COORDINATOR_WAIT_MS = 2000;
    private static final List<String> OWN_REPLICATION = List.of(
            "transaction.state.log.replication.factor",
            "offsets.topic.replication.factor",
            "default.replication.factor");

    private Copies() {}

    /** The {@code min.insync.replicas} for a topic with this many copies. */
    static int inSync(int copies) {
        return copies >= SAFE ? 2 : 1;
    }

    /**
     * Throws a {@link KafkaException} while too few brokers are up.
     *
     * @param missing the name of a topic that does not exist
     */
    static int choose(Admin admin, Pool pool, Collection<Node> up, String missing) {
        if (up.size() >= SAFE) {
            return SAFE;
        }
        int intended = Math.min(SAFE, intended(admin, pool, up));
        int known = SAFE;
        while (known > up.size() && !canPlace(admin, missing, known)) {
            known--;
        }
        if (known < intended || up.size() < inSync(known)) {
            throw tooFew("%d of at least %d brokers are up".formatted(up.size(), Math.max(known, intended)));
        }
        return known;
    }

    /**
     * The highest replication factor that a broker's settings give for internal or new topics. It reveals brokers that
     * are planned but have never started. If the settings are hidden, this returns 1.
     */
    private static int intended(Admin admin, Pool pool, Collection<Node> up) {
        Node any = up.stream().findAny().orElseThrow(() -> tooFew("no broker is up"));
        ConfigResource broker = new ConfigResource(ConfigResource.Type.BROKER, any.idString());
        try {
            Config config = requireNonNull(
                    Connection.await(admin.describeConfigs(List.of(broker)).all())
                            .get(broker));
            return config.entries().stream()
                    .filter(entry -> OWN_REPLICATION.contains(entry.name()) && entry.value() != null)
                    .mapToInt(entry -> Integer.parseInt(entry.value()))
                    .max()
                    .orElse(1);
        } catch (RetriableException e) {
            throw e;
        } catch (ApiException hidden) {
            awaitCoordinator(admin, pool);
            return 1;
        }
    }

    /**
     * Throws unless the cluster has a group coordinator, which shows that it has had enough brokers to create its
     * offsets topic. The check needs no extra rights.
     */
    private static void awaitCoordinator(Admin admin, Pool pool) {
        try {
            Connection.await(admin.listConsumerGroupOffsets(
                            pool.name() + ".gateway",
                            new ListConsumerGroupOffsetsOptions().timeoutMs(COORDINATOR_WAIT_MS))
                    .all());
        } catch (TimeoutException e) {
            throw tooFew("no broker coordinates groups yet, as when some have still to start");
        }
    }

    /**
     * Whether a dry run can create a topic with this many copies. A KRaft controller places copies on every registered
     * broker, even one that is down, so this counts stopped brokers too.
     */
    private static boolean canPlace(Admin admin, String topic, int copies) {
        try {
            Connection.await(admin.createTopics(
                            List.of(new NewTopic(topic, 1, (short) copies)),
                            new CreateTopicsOptions().validateOnly(true))
                    .all());
            return true;
        } catch (InvalidReplicationFactorException e) {
            return false;
        } catch (PolicyViolationException askedOnlyOncePlaced) {
            return true;
        }
    }

    private static KafkaException tooFew(String state) {
        return new KafkaException(
                state + ", and topics made now would have too few copies; --replication overrides this");
    }
}
