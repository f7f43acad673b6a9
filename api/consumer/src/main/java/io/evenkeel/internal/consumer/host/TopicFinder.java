package io.evenkeel.internal.consumer.host;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.NoOffsetForPartitionException;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the topics of the subscriptions, and checks that each can be a feed. Only {@link #refresh} blocks. */
final class TopicFinder {
    private static final Logger LOG = LoggerFactory.getLogger(TopicFinder.class);

    /** How often it looks for a named topic that is missing, or that it may not read. */
    private static final long RETRY_MS = 1000;

    private final Pool pool;
    private final Set<Subscription> subscriptions = new CopyOnWriteArraySet<>();

    TopicFinder(Pool pool) {
        this.pool = pool;
    }

    void add(Subscription subscription) {
        subscriptions.add(subscription);
    }

    void remove(Subscription subscription) {
        subscriptions.remove(subscription);
    }

    void nudgeAll() {
        subscriptions.forEach(subscription -> subscription.waiter.nudge());
    }

    void refresh(Admin admin) {
        long now = Monotonic.now();
        List<Subscription> due = subscriptions.stream()
                .filter(subscription -> now >= subscription.lookAt)
                .toList();
        Set<String> all = due.stream().anyMatch(subscription -> subscription.pattern != null)
                ? Connection.await(admin.listTopics().names())
                : Set.of();
        for (Subscription subscription : due) {
            Pattern pattern = subscription.pattern;
            boolean complete = look(
                    admin,
                    subscription,
                    pattern == null
                            ? subscription.names
                            : all.stream()
                                    .filter(pattern.asMatchPredicate())
                                    .filter(topic -> !isOfAPool(topic))
                                    .collect(toSet()));
            // All patterns come due together, and so share one listing.
            long period = subscription.terms.patternPeriodMs();
            long next = pattern == null ? Long.MAX_VALUE : (Math.floorDiv(now, period) + 1) * period;
            subscription.lookAt = complete ? next : now + RETRY_MS;
        }
    }

    /** Returns whether it has found all the topics. */
    private static boolean look(Admin admin, Subscription subscription, Set<String> topics) {
        Map<String, FeedSpec> feeds = new HashMap<>(requireNonNullElse(subscription.feeds(), Map.of()));
        feeds.keySet().retainAll(topics);
        Set<String> existing = new HashSet<>(topics);
        KafkaException failure = null;
        for (String topic : new TreeSet<>(topics)) {
            try {
                if (!feeds.containsKey(topic)) {
                    check(admin, topic, subscription.terms, feeds.size());
                    Set<String> first = subscription.firstTopics;
                    feeds.put(topic, subscription.terms.describe(topic, first != null && !first.contains(topic)));
                }
            } catch (UnknownTopicOrPartitionException e) {
                existing.remove(topic);
                if (subscription.firstTopics == null) {
                    LOG.warn("The topic {} does not exist. Its consumers wait for it", Text.quote(topic));
                }
            } catch (TopicAuthorizationException e) {
                // The broker's own message does not name the topic.
                failure = new TopicAuthorizationException(Set.of(topic));
            } catch (RetriableException | AuthenticationException | InterruptException e) {
                throw e;
            } catch (KafkaException e) {
                failure = e;
            }
        }
        subscription.firstTopics = requireNonNullElse(subscription.firstTopics, existing);
        subscription.onLook(feeds, failure);
        return feeds.size() == topics.size();
    }

    private static void check(Admin admin, String topic, FeedTerms terms, int others) {
        if (others >= GatewaySettings.MAX_FEEDS) {
            throw new KafkaException("An EvenkeelConsumer can read at most %d topics, and %s is one more"
                    .formatted(GatewaySettings.MAX_FEEDS, topic));
        }
        TopicDescription description = Outlets.describe(admin, topic);
        if (!Outlets.allows(description, AclOperation.READ)) {
            throw new TopicAuthorizationException(Set.of(topic));
        }
        int partitions = description.partitions().size();
        if (partitions > DirectFeeds.MAX_PARTITIONS) {
            throw new KafkaException(
                    "The topic %s has %d partitions, and an EvenkeelConsumer can read one of at most %d"
                            .formatted(topic, partitions, DirectFeeds.MAX_PARTITIONS));
        }
        if (terms.needsOffsets()) {
            Map<TopicPartition, OffsetAndMetadata> committed = Connection.await(
                    admin.listConsumerGroupOffsets(terms.group()).partitionsToOffsetAndMetadata());
            List<TopicPartition> lacking = IntStream.range(0, partitions)
                    .mapToObj(index -> new TopicPartition(topic, index))
                    .filter(partition -> committed.get(partition) == null)
                    .toList();
            if (!lacking.isEmpty()) {
                throw new NoOffsetForPartitionException(lacking);
            }
        }
    }

    /**
     * Whether the topic is one of a pool's own. Patterns skip these, so that a wide pattern does not begin to match
     * more topics when some application adopts Evenkeel.
     */
    private boolean isOfAPool(String topic) {
        return Topic.KNOWN.stream()
                .anyMatch(own -> topic.equals(own.in(pool))
                        || (topic.startsWith(ConsumerPools.PREFIX) && topic.endsWith("." + own.name())));
    }
}
