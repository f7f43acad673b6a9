package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.gateway.feeds.CourierService;
import io.evenkeel.internal.gateway.feeds.DirectService;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Heartbeat;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What a gateway has only while it is active: the coordinator, and all that connects it to Kafka. */
final class ActiveRole implements AutoCloseable {
    private final Coordinator coordinator;
    private final Feeder feeder;
    private final Inquirer inquirer;
    private final CourierService couriers;
    private final Optional<DirectService> direct;
    private FeedWatch.@Nullable Look followed;

    ActiveRole(
            Coordinator coordinator,
            Feeder feeder,
            Inquirer inquirer,
            CourierService couriers,
            Optional<DirectService> direct) {
        this.coordinator = coordinator;
        this.feeder = feeder;
        this.inquirer = inquirer;
        this.couriers = couriers;
        this.direct = direct;
    }

    Feeder feeder() {
        return feeder;
    }

    boolean expectsAnswer() {
        return inquirer.expectsAnswer();
    }

    @SuppressWarnings("ReferenceEquality") // Each look counts once, even if it found the same as the last.
    void follow(FeedWatch.Look look) {
        if (look == followed) {
            return;
        }
        followed = look;
        Map<String, FeedWatch.Ready> ofJobs = new TreeMap<>(look.ready());
        ofJobs.values().removeIf(ready -> FeedNames.isDirect(ready.feed()));
        feeder.follow(ofJobs);
        couriers.serve(ofJobs.values());
        look.ready().values().stream()
                .filter(ready -> FeedNames.isDirect(ready.feed()))
                .forEach(ready -> coordinator.follow(ready.feed(), Offsets.layoutOf(ready.topic()), ready.start()));
        direct.ifPresent(service -> service.follow(look));
    }

    void onHeartbeat(Heartbeat heartbeat) {
        coordinator.onHeartbeat(heartbeat, Monotonic.now());
    }

    /**
     * Passes the results of the background threads to the coordinator, and lets it decide. Returns the batch that it
     * wants committed, if any.
     */
    Optional<Outbox.Batch> decide() {
        inquirer.deliverAnswers();
        couriers.reportTo(coordinator.couriers());
        direct.ifPresent(DirectService::exchange);
        Optional<Outbox.Batch> batch = coordinator.tick(Monotonic.now());
        inquirer.askNew();
        return batch;
    }

    void onCommitted(Term.Commit commit) {
        coordinator.onCommitted(commit.lastOffset(), Monotonic.now());
        couriers.onCommitted(commit.batch().clearances());
        direct.ifPresent(DirectService::onCommitted);
    }

    @Override
    public void close() {
        couriers.close();
        direct.ifPresent(DirectService::close);
    }
}
