package io.evenkeel.internal.node;

import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.metrics.BucketedTimer;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.schemas.Allocation;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Publishes what the nodes say, without waiting for acknowledgements: a lost record shows as a failed step. */
final class KafkaOutbox implements NodeOutbox {

    private final Codecs codecs;
    private final List<ProducerRecord<byte[], byte[]>> unsent = new ArrayList<>();

    private final BucketedTimer roundTime;
    private long step;
    private int round;
    private long roundBeganAt;
    private boolean gatewaysAreCurrent;

    KafkaOutbox(Connection connection) {
        codecs = connection.codecs();
        roundTime = connection
                .metrics()
                .timer("evenkeel_round_duration_seconds", "From sending one round to sending the next.");
    }

    /** Sends all that was said since the last call. A burst makes far fewer requests than a trickle would. */
    void flush(Sender sender) {
        unsent.forEach(sender::send);
        unsent.clear();
        sender.throwIfBroken();
    }

    /** What a failed session left unsent must not go out later, when its step's deadline may have passed. */
    void discard() {
        unsent.clear();
    }

    /**
     * Sets whether it is certain that no 0.1.0 gateway is listening. If so, heartbeats are written with the schema of
     * 0.2.0 as their base. That removes most of the header that carries later fields, which is most of a heartbeat's
     * cost.
     */
    void setGatewaysAreCurrent(boolean areCurrent) {
        gatewaysAreCurrent = areCurrent;
    }

    @Override
    public void exchange(int partition, Exchange exchange) {
        unsent.add(codecs.record(Topic.EXCHANGE, partition, exchange));
        if (exchange.getStep() != step || exchange.getRound() > round) {
            if (exchange.getStep() == step) {
                roundTime.record(Monotonic.now() - roundBeganAt);
            }
            step = exchange.getStep();
            round = exchange.getRound();
            roundBeganAt = Monotonic.now();
        }
    }

    @Override
    public void allocation(Allocation allocation) {
        unsent.add(codecs.record(Topic.ALLOCATIONS, allocation.getNode(), allocation));
    }

    @Override
    public void heartbeat(Heartbeat heartbeat) {
        unsent.add(
                gatewaysAreCurrent
                        ? codecs.recordPastFirstSchema(Topic.HEARTBEATS, heartbeat.getNode(), heartbeat)
                        : codecs.record(Topic.HEARTBEATS, heartbeat.getNode(), heartbeat));
    }
}
