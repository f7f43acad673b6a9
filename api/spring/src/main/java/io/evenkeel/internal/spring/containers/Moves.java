package io.evenkeel.internal.spring.containers;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.gateway.feeds.StaticMembership;
import io.evenkeel.internal.text.Text;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.kafka.config.KafkaListenerEndpoint;
import org.springframework.kafka.config.MethodKafkaListenerEndpoint;
import org.springframework.kafka.listener.ConsumerSeekAware;
import org.springframework.kafka.listener.ContainerProperties;
import org.springframework.kafka.listener.MessageListenerContainer;
import org.springframework.kafka.transaction.KafkaAwareTransactionManager;

/**
 * Decides which {@code @KafkaListener}s move to Evenkeel's consumers. If a listener was chosen but cannot move, the
 * reason is logged. Thread-safe.
 */
public final class Moves {
    private static final Logger LOG = LoggerFactory.getLogger(Moves.class);
    private static final String ALL = "all";

    private final List<String> names;
    private final Destination destination;
    private final Set<String> used = ConcurrentHashMap.newKeySet();
    private final Set<String> chosenIds = ConcurrentHashMap.newKeySet();

    /** Each of the names is {@code all}, an id or a topic. */
    public Moves(List<String> names, Destination destination) {
        this.names = names.stream()
                .map(name -> name.strip().equalsIgnoreCase(ALL) ? ALL : name.strip())
                .toList();
        this.destination = destination;
    }

    /**
     * Whether {@code evenkeel.kafka-listeners} selects this listener. The listeners of retry and dead-letter topics are
     * selected with their main listener.
     */
    boolean chooses(KafkaListenerEndpoint endpoint) {
        List<String> matches = names.stream()
                .filter(name -> name.equals(ALL)
                        || name.equals(endpoint.getId())
                        || topicsOf(endpoint).contains(name))
                .toList();
        used.addAll(matches);
        boolean chosen = !matches.isEmpty() || chosenIds.contains(String.valueOf(endpoint.getMainListenerId()));
        if (chosen && endpoint.getId() != null) {
            chosenIds.add(endpoint.getId());
        }
        return chosen;
    }

    void decide(KafkaListenerEndpoint endpoint, MessageListenerContainer container, SwitchableFactory<?, ?> factory) {
        Map<String, Object> config = new HashMap<>(factory.getConfigurationProperties());
        container
                .getContainerProperties()
                .getKafkaConsumerProperties()
                .forEach((key, value) -> config.put(key.toString(), value));
        String group = Objects.toString(container.getGroupId(), Objects.toString(config.get("group.id"), ""));
        obstacleOf(endpoint, container.getContainerProperties(), config)
                .or(factory::obstacle)
                .or(() -> destination.objectionTo(group, topicsOf(endpoint)))
                .ifPresentOrElse(reason -> stay(endpoint, reason), () -> {
                    factory.moveTo(destination.propertiesFor(group, factory.getConfigurationProperties()));
                    LOG.info("The listener {} runs on Evenkeel's consumers", nameOf(endpoint));
                });
    }

    void warnOfUnusedNames() {
        names.stream()
                .filter(name -> !name.equals(ALL) && used.add(name))
                .forEach(name -> LOG.warn(
                        "evenkeel.kafka-listeners names {}, which is the id or the topic of no @KafkaListener",
                        Text.quote(name)));
    }

    static void stay(KafkaListenerEndpoint endpoint, String reason) {
        LOG.warn("The listener {} stays on its plain consumer: {}", nameOf(endpoint), reason);
    }

    private static Optional<String> obstacleOf(
            KafkaListenerEndpoint endpoint, ContainerProperties container, Map<String, Object> config) {
        if (container.getTopicPartitions() != null) {
            return Optional.of("it has assigned partitions");
        }
        if (hasKafkaTransactions(container)) {
            return Optional.of("it commits its offsets in Kafka transactions");
        }
        if (beanOf(endpoint, container) instanceof ConsumerSeekAware) {
            return Optional.of("it is ConsumerSeekAware, and so expects to have partitions to itself");
        }
        String assignors = Objects.toString(config.get(ConsumerConfig.PARTITION_ASSIGNMENT_STRATEGY_CONFIG), "");
        return assignors.isBlank() || StaticMembership.ASSIGNORS.stream().anyMatch(assignors::contains)
                ? Optional.empty()
                : Optional.of("it has a partition assignor of its own");
    }

    @SuppressWarnings({"deprecation", "removal"}) // Older applications still give theirs in the older way.
    private static boolean hasKafkaTransactions(ContainerProperties container) {
        return container.getKafkaAwareTransactionManager() != null
                || container.getTransactionManager() instanceof KafkaAwareTransactionManager;
    }

    /**
     * Returns the application's own listener object. Spring's adapter around a method is always
     * {@code ConsumerSeekAware}, so the adapter says nothing about the bean.
     */
    private static @Nullable Object beanOf(KafkaListenerEndpoint endpoint, ContainerProperties container) {
        return endpoint instanceof MethodKafkaListenerEndpoint<?, ?> method
                ? method.getBean()
                : container.getMessageListener();
    }

    private static Collection<String> topicsOf(KafkaListenerEndpoint endpoint) {
        return requireNonNullElse(endpoint.getTopics(), List.of());
    }

    private static String nameOf(KafkaListenerEndpoint endpoint) {
        Collection<String> topics = topicsOf(endpoint);
        return Text.quote(String.valueOf(endpoint.getId())) + (topics.isEmpty() ? "" : " of " + topics);
    }
}
