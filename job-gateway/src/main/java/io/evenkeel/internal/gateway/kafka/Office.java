package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.gateway.feeds.CourierService;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Heartbeat;
import java.util.Map;
import java.util.Optional;

/** What a gateway has only while it is active: the coordinator, and all that connects it to Kafka. */
final class Office implements AutoCloseable {
    private final Coordinator coordinator;
    private final Feeder feeder;
    private final Inquirer inquirer;
    private final CourierService couriers;

    Office(Coordinator coordinator, Feeder feeder, Inquirer inquirer, CourierService couriers) {
        this.coordinator = coordinator;
        this.feeder = feeder;
        this.inquirer = inquirer;
        this.couriers = couriers;
    }

    Feeder feeder() {
        return feeder;
    }

    boolean expectsAnswer() {
        return inquirer.expectsAnswer();
    }

    void follow(Map<String, FeedWatch.Ready> feeds) {
        feeder.follow(feeds);
        couriers.serve(feeds.values());
    }

    void onHeartbeat(Heartbeat heartbeat) {
        coordinator.onHeartbeat(heartbeat, Monotonic.now());
    }

    /** Brings the coordinator what other threads have found, and returns what it wants committed. */
    Optional<Outbox.Batch> decide() {
        inquirer.deliverAnswers();
        couriers.reportTo(coordinator.couriers());
        Optional<Outbox.Batch> batch = coordinator.tick(Monotonic.now());
        inquirer.askNew();
        return batch;
    }

    void onCommitted(Outbox.Batch batch) {
        couriers.onCommitted(batch.clearances());
    }

    @Override
    public void close() {
        couriers.close();
    }
}
