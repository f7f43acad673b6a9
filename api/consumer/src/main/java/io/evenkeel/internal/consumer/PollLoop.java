package io.evenkeel.internal.consumer;

import io.evenkeel.internal.consumer.host.FeedTerms;
import io.evenkeel.internal.consumer.host.Host;
import io.evenkeel.internal.consumer.host.Hosts;
import io.evenkeel.internal.consumer.host.Seat;
import io.evenkeel.internal.consumer.host.Subscription;
import io.evenkeel.internal.consumer.host.Waiter;
import io.evenkeel.internal.executor.slots.Poller;
import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.ConsumerRebalanceListener;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.metrics.MetricsReporter;
import org.apache.kafka.common.serialization.Deserializer;
import org.jspecify.annotations.Nullable;

/**
 * One consumer, from its subscription to its close. This class is a thin shell around one {@link Poller} for each
 * topic: it takes the host's lock for each call, does the waiting, and runs the application's code without the lock.
 * One thread at a time may use it, except for {@link #wakeUp} and {@link #metrics}.
 */
public final class PollLoop<K, V> {
    private final ConsumerSettings settings;
    private final Decoder<K, V> decoder;
    private final Host host;
    private final Waiter waiter;
    private final Assignment assignment;
    private final Positions positions;
    private final ConsumerMetrics metrics;
    private final Committer committer;
    private final StallWatch stalls;

    /** The deserializers are null where the settings name their classes. */
    public PollLoop(
            ConsumerSettings settings,
            String clientId,
            @Nullable Deserializer<K> keys,
            @Nullable Deserializer<V> values,
            Lookups lookups) {
        this.settings = settings;
        decoder = new Decoder<>(
                keys == null ? settings.deserializer(true, clientId) : keys,
                values == null ? settings.deserializer(false, clientId) : values,
                settings.interceptors(clientId));
        List<MetricsReporter> reporters = settings.reporters(clientId);
        host = Hosts.acquire(settings.pool(), settings.mayRunGateway());
        waiter = host.newWaiter();
        assignment = new Assignment(host, waiter);
        positions = new Positions(assignment, waiter, lookups, settings);
        metrics = new ConsumerMetrics(clientId, reporters, positions::lagOf);
        committer = new Committer(assignment, positions, waiter, decoder, metrics, settings.apiTimeout());
        stalls = new StallWatch(settings.pool());
    }

    public Positions positions() {
        return positions;
    }

    public Committer commits() {
        return committer;
    }

    public Map<MetricName, ? extends Metric> metrics() {
        return metrics.all();
    }

    public void subscribe(@Nullable Collection<String> topics, @Nullable ConsumerRebalanceListener listener) {
        FeedTerms terms = settings.terms();
        if (topics == null || topics.stream().anyMatch(topic -> topic == null || topic.isBlank())) {
            throw new IllegalArgumentException(
                    "The topics to subscribe to cannot be null, or have a null or empty name");
        }
        if (topics.isEmpty()) {
            unsubscribe();
        } else {
            waiter.run(() -> assignment.subscribe(Subscription.toNames(topics, terms, waiter), terms, listener));
        }
    }

    public void subscribe(@Nullable Pattern pattern, @Nullable ConsumerRebalanceListener listener) {
        FeedTerms terms = settings.terms();
        if (pattern == null || pattern.pattern().isEmpty()) {
            throw new IllegalArgumentException("The pattern to subscribe to cannot be null or empty");
        }
        waiter.run(() -> assignment.subscribe(Subscription.toPattern(pattern, terms, waiter), terms, listener));
    }

    public Set<String> subscription() {
        return waiter.locked(assignment::topics);
    }

    public Set<TopicPartition> assignment() {
        return Collections.unmodifiableSet(waiter.locked(assignment::partitions));
    }

    public Set<TopicPartition> paused() {
        return Collections.unmodifiableSet(
                waiter.locked(() -> assignment.partitions(seat -> seat.poller().paused())));
    }

    public void setPaused(Collection<TopicPartition> partitions, boolean paused) {
        waiter.run(() -> partitions.forEach(
                partition -> assignment.require(partition).poller().setPaused(partition.partition(), paused)));
    }

    public ConsumerRecords<K, V> poll(Duration timeout) {
        long deadline = Waiter.deadlineOf(timeout);
        metrics.onPoll(Monotonic.now());
        Collection<List<ConsumerRecord<byte[], byte[]>>> taken;
        try {
            do {
                waiter.check();
                assignment.requireSubscribed();
                committer.completeSettled();
                if (waiter.locked(this::beginPoll)) {
                    rebalance();
                }
                taken = waiter.locked(() -> takeOrWait(deadline));
            } while (taken.isEmpty() && Monotonic.now() < deadline);
        } finally {
            waiter.run(() -> assignment.seats().forEach(seat -> seat.poller().endPoll(Monotonic.now())));
        }
        if (taken.isEmpty()) {
            return ConsumerRecords.empty();
        }
        ConsumerRecords<K, V> records = decoder.decode(taken, positions::giveBack);
        metrics.onRecords(records);
        return records;
    }

    public void wakeUp() {
        waiter.wakeUp();
    }

    /** Like Kafka's consumer, it does not commit what the last poll returned. */
    public void unsubscribe() {
        try {
            assignment.unsubscribe();
        } finally {
            metrics.onAssignment(Set.of());
        }
    }

    public void close(Duration timeout) {
        long deadline = Waiter.deadlineOf(timeout);
        waiter.ignoreWakeUps();
        try (decoder;
                metrics) {
            try {
                waiter.run(this::autoCommit);
                committer.drain(deadline);
            } finally {
                assignment.unsubscribe();
            }
            committer.drain(deadline);
        } finally {
            Hosts.release(host, deadline);
        }
    }

    /** Auto-commits, and tells the pollers that a poll has begun. Returns whether a rebalance is needed. */
    private boolean beginPoll() {
        autoCommit();
        long now = Monotonic.now();
        assignment.seats().forEach(seat -> seat.poller().beginPoll(now));
        return assignment.hasNews();
    }

    private void autoCommit() {
        if (settings.autoCommits()) {
            committer.autoCommit();
        }
    }

    private void rebalance() {
        try {
            assignment.rebalance();
        } finally {
            metrics.onAssignment(assignment());
        }
    }

    private Collection<List<ConsumerRecord<byte[], byte[]>>> takeOrWait(long deadline) {
        long now = Monotonic.now();
        Collection<List<ConsumerRecord<byte[], byte[]>>> taken = assignment.take(settings.maxPollRecords(), now);
        assignment.seats().forEach(Seat::publish);
        if (taken.isEmpty()) {
            stalls.onIdle(assignment.seats(), now);
            waiter.awaitRecords(() -> assignment.hasNews() || committer.hasSettled(), deadline);
        }
        return taken;
    }
}
