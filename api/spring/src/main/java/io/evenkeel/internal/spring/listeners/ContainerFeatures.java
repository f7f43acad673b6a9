package io.evenkeel.internal.spring.listeners;

import java.util.List;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.kafka.annotation.KafkaListenerConfigurer;
import org.springframework.kafka.config.ContainerCustomizer;
import org.springframework.kafka.config.ContainerPostProcessor;
import org.springframework.kafka.config.KafkaListenerContainerFactory;
import org.springframework.kafka.listener.AfterRollbackProcessor;
import org.springframework.kafka.listener.BatchInterceptor;
import org.springframework.kafka.listener.CommonErrorHandler;
import org.springframework.kafka.listener.ConsumerAwareRebalanceListener;
import org.springframework.kafka.listener.KafkaListenerErrorHandler;
import org.springframework.kafka.listener.RecordInterceptor;
import org.springframework.kafka.listener.adapter.RecordFilterStrategy;
import org.springframework.kafka.listener.adapter.ReplyHeadersConfigurer;
import org.springframework.kafka.retrytopic.RetryTopicConfiguration;
import org.springframework.kafka.transaction.KafkaAwareTransactionManager;

/** Finds the beans that act only through Spring's listener containers, and so have no effect on our listeners. */
final class ContainerFeatures {
    private static final List<Class<?>> TYPES = List.of(
            CommonErrorHandler.class,
            KafkaListenerErrorHandler.class,
            AfterRollbackProcessor.class,
            RetryTopicConfiguration.class,
            RecordFilterStrategy.class,
            RecordInterceptor.class,
            BatchInterceptor.class,
            ConsumerAwareRebalanceListener.class,
            KafkaAwareTransactionManager.class,
            ReplyHeadersConfigurer.class,
            KafkaListenerConfigurer.class,
            ContainerCustomizer.class,
            ContainerPostProcessor.class,
            KafkaListenerContainerFactory.class);

    private ContainerFeatures() {}

    /** Gives each one's name and type. No bean is created for this. */
    static List<String> in(ConfigurableListableBeanFactory beans) {
        return TYPES.stream()
                .flatMap(type -> Stream.of(beans.getBeanNamesForType(type, true, false))
                        .filter(name -> type != KafkaListenerContainerFactory.class || !isDefinedByBoot(name, beans))
                        .map(name -> "'%s' (%s)".formatted(name, type.getSimpleName())))
                .toList();
    }

    /** Every application has Boot's container factory, whether it wants one or not. */
    private static boolean isDefinedByBoot(String name, ConfigurableListableBeanFactory beans) {
        return beans.containsBeanDefinition(name)
                && String.valueOf(beans.getBeanDefinition(name).getFactoryBeanName())
                        .startsWith("org.springframework.boot.");
    }
}
