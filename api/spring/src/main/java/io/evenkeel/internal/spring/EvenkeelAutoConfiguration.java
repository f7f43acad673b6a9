package io.evenkeel.internal.spring;

import io.evenkeel.internal.spring.batch.Partitions;
import io.evenkeel.internal.spring.batch.StepRunner;
import io.evenkeel.internal.spring.containers.Moves;
import io.evenkeel.internal.spring.containers.MovingRegistry;
import io.evenkeel.internal.spring.listeners.Listeners;
import io.evenkeel.messaging.Pool;
import io.evenkeel.spring.EvenkeelPartitions;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.batch.core.partition.PartitionHandler;
import org.springframework.batch.core.step.StepExecution;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.LazyInitializationExcludeFilter;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.Environment;
import org.springframework.kafka.core.ConsumerFactory;

/**
 * Moves the chosen {@code @KafkaListener}s to Evenkeel's consumers. It also embeds a worker and a gateway in an
 * application that has {@code @EvenkeelListener}s, steps or job handlers.
 */
@AutoConfiguration(
        afterName = {
            "org.springframework.boot.kafka.autoconfigure.KafkaAutoConfiguration",
            "org.springframework.boot.autoconfigure.kafka.KafkaAutoConfiguration"
        })
@EnableConfigurationProperties(EvenkeelProperties.class)
public final class EvenkeelAutoConfiguration {
    @Bean
    static Listeners evenkeelListeners(ConfigurableListableBeanFactory beans) {
        return new Listeners(beans);
    }

    /**
     * Keeps beans with listeners eager. With {@code spring.main.lazy-initialization} they would never be created, and
     * their topics would not be read.
     */
    @Bean
    static LazyInitializationExcludeFilter evenkeelEagerListeners() {
        return (name, definition, type) -> Listeners.class.equals(type) || Listeners.areIn(type);
    }

    @Bean
    static BeanFactoryPostProcessor evenkeelRegistry(Environment environment) {
        return beans -> {
            if (!Binder.get(environment)
                    .bind("evenkeel.kafka-listeners", Bindable.listOf(String.class))
                    .orElse(List.of())
                    .isEmpty()) {
                MovingRegistry.install(beans);
            }
        };
    }

    @Bean
    Moves evenkeelMoves(
            EvenkeelProperties properties,
            Environment environment,
            Instance instance,
            Listeners listeners,
            ObjectProvider<Pool> pool) {
        return new Moves(
                properties.kafkaListeners(), new ListenerPools(properties, environment, instance, listeners, pool));
    }

    @Bean
    Instance evenkeelInstance(EvenkeelProperties properties, Listeners listeners, ApplicationContext context) {
        return new Instance(properties, listeners, context);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(Pool.class)
    static class WithoutPool {
        /**
         * Derives the pool from the consumer factories. The bean is lazy because moved {@code @KafkaListener}s do not
         * need it, and their factories may point to different pools.
         */
        @Bean
        @Lazy
        Pool evenkeelPool(
                EvenkeelProperties properties,
                ObjectProvider<ConsumerFactory<?, ?>> factories,
                Environment environment) {
            // Several factories usually differ only in their deserialisers, so accept them if they give the same pool.
            List<Pool> pools = Optional.<ConsumerFactory<?, ?>>ofNullable(factories.getIfUnique())
                    .map(Stream::<ConsumerFactory<?, ?>>of)
                    .orElseGet(factories::orderedStream)
                    .map(factory -> Pools.of(
                            factory.getConfigurationProperties(),
                            properties.pool(),
                            environment.getProperty("spring.application.name")))
                    .toList();
            if (pools.stream().map(Pool::toString).distinct().count() != 1) {
                throw new IllegalStateException("The ConsumerFactory beans do not point to one pool, but to " + pools
                        + ": make one @Primary, set evenkeel.pool, or define a Pool bean");
            }
            return pools.get(0);
        }

        @Bean
        @Lazy
        DefaultPool evenkeelDefaultPool(Pool pool, Environment environment) {
            return new DefaultPool(pool.name(), environment);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({PartitionHandler.class, StepExecution.class})
    static class WithBatch {
        @Bean
        Partitions evenkeelPartitions(Pool pool, EvenkeelProperties properties, ListableBeanFactory beans) {
            return new Partitions(pool, beans, properties.batch().stopTimeout());
        }

        @Bean
        HandlerSource evenkeelSteps(ListableBeanFactory beans) {
            return () -> StepRunner.forAll(beans);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.batch.core.StepExecution")
    static class WithOlderBatch {
        @Bean
        @Lazy
        EvenkeelPartitions evenkeelPartitions() {
            throw new IllegalStateException("EvenkeelPartitions needs Spring Batch 6, which comes with Spring Boot 4");
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(HealthIndicator.class)
    static class WithHealth {
        @Bean
        @ConditionalOnEnabledHealthIndicator("evenkeel")
        HealthIndicator evenkeelHealthIndicator(Instance instance) {
            return new InstanceHealth(instance);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    static class WithMeters {
        @Bean
        MeterBinder evenkeelMeters(
                Instance instance, Listeners listeners, EvenkeelProperties properties, ObjectProvider<Pool> pool) {
            return new InstanceMeters(instance, listeners, properties, pool::getObject);
        }
    }
}
