package io.evenkeel.internal.spring.containers;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.kafka.config.AbstractKafkaListenerContainerFactory;
import org.springframework.kafka.config.KafkaListenerConfigUtils;
import org.springframework.kafka.config.KafkaListenerContainerFactory;
import org.springframework.kafka.config.KafkaListenerEndpoint;
import org.springframework.kafka.config.KafkaListenerEndpointRegistry;
import org.springframework.kafka.core.ConsumerFactory;
import org.springframework.kafka.listener.MessageListenerContainer;

/**
 * Replaces Spring's listener registry, which creates the container of every {@code @KafkaListener}, in order to move
 * the chosen listeners to Evenkeel's consumers.
 *
 * <p>A container keeps the consumer factory that its container factory had when the container was created. This class
 * therefore sets a {@link SwitchableFactory} on the container factory while it creates the container, and then restores
 * the original. If the finished container can move, its consumer factory is switched to Evenkeel's consumers.
 */
public final class MovingRegistry extends KafkaListenerEndpointRegistry {
    private static final Logger LOG = LoggerFactory.getLogger(MovingRegistry.class);

    /** The field that holds the real container factory, in the decorator that Spring's retry topics put around it. */
    private static final String DELEGATE_FIELD = "delegate";

    private final ObjectProvider<Moves> moves;

    MovingRegistry(ObjectProvider<Moves> moves) {
        this.moves = moves;
    }

    /** Takes the place of the registry that {@code @EnableKafka} has defined. */
    public static void install(ConfigurableListableBeanFactory beans) {
        String name = KafkaListenerConfigUtils.KAFKA_LISTENER_ENDPOINT_REGISTRY_BEAN_NAME;
        if (beans.containsBeanDefinition(name)
                && beans.getBeanDefinition(name) instanceof AbstractBeanDefinition definition
                && KafkaListenerEndpointRegistry.class.getName().equals(definition.getBeanClassName())) {
            definition.setBeanClass(MovingRegistry.class);
            definition.setInstanceSupplier(() -> new MovingRegistry(beans.getBeanProvider(Moves.class)));
        } else {
            LOG.warn("evenkeel.kafka-listeners moves nothing, because the application has no"
                    + " KafkaListenerEndpointRegistry, or one of its own");
        }
    }

    @Override
    public void start() {
        moves.getObject().warnOfUnusedNames();
        super.start();
    }

    @Override
    protected MessageListenerContainer createListenerContainer(
            KafkaListenerEndpoint endpoint, KafkaListenerContainerFactory<?> factory) {
        if (!moves.getObject().chooses(endpoint)) {
            return super.createListenerContainer(endpoint, factory);
        }
        if (undecorated(factory) instanceof AbstractKafkaListenerContainerFactory<?, ?, ?> usual) {
            return createSwitchable(endpoint, factory, usual);
        }
        Moves.stay(endpoint, "its container factory does not extend Spring's");
        return super.createListenerContainer(endpoint, factory);
    }

    private <K, V> MessageListenerContainer createSwitchable(
            KafkaListenerEndpoint endpoint,
            KafkaListenerContainerFactory<?> factory,
            AbstractKafkaListenerContainerFactory<?, K, V> usual) {
        ConsumerFactory<? super K, ? super V> plain =
                requireNonNull(usual.getConsumerFactory(), "the container factory has no ConsumerFactory");
        SwitchableFactory<? super K, ? super V> switchable = new SwitchableFactory<>(plain);
        usual.setConsumerFactory(switchable);
        try {
            MessageListenerContainer container = super.createListenerContainer(endpoint, factory);
            moves.getObject().decide(endpoint, container, switchable);
            return container;
        } finally {
            usual.setConsumerFactory(plain);
        }
    }

    private static Object undecorated(KafkaListenerContainerFactory<?> factory) {
        DirectFieldAccessor fields = new DirectFieldAccessor(factory);
        return factory instanceof AbstractKafkaListenerContainerFactory || !fields.isReadableProperty(DELEGATE_FIELD)
                ? factory
                : requireNonNullElse(fields.getPropertyValue(DELEGATE_FIELD), factory);
    }
}
