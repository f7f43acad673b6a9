package io.evenkeel.internal.spring.listeners;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.spring.EvenkeelListener;
import java.lang.reflect.Method;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanInitializationException;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.MethodIntrospector;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.util.ClassUtils;

/** Finds the annotated methods of the application's beans, and makes a feed and a handler for each of their topics. */
public final class Listeners implements BeanPostProcessor, SmartInitializingSingleton, DisposableBean {
    private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);

    private record Found(String bean, Method method, EvenkeelListener annotation) {}

    private final ConfigurableListableBeanFactory beans;
    private final Serdes serdes;
    private final Set<Found> found = new LinkedHashSet<>();
    private final Map<String, Listener> byTopic = new TreeMap<>();
    private final CompletableFuture<List<Feed>> complete = new CompletableFuture<>();
    private boolean bound;

    public Listeners(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
        serdes = new Serdes(beans);
    }

    public static boolean areIn(Class<?> type) {
        return !annotated(type).isEmpty();
    }

    /**
     * Notes the bean's annotated methods. Only the bean's name is kept, because a later post-processor may still wrap
     * the bean, for example in a transactional proxy.
     */
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        annotated(AopUtils.getTargetClass(bean))
                .forEach((method, annotation) -> add(new Found(name, method, annotation)));
        return bean;
    }

    @Override
    public void afterSingletonsInstantiated() {
        // Binding a listener may create another bean with listeners, so the set can grow during this loop.
        for (Found next = take(); next != null; next = take()) {
            try {
                bind(next);
            } catch (IllegalArgumentException | IllegalStateException | KafkaException e) {
                throw refusal(next, String.valueOf(e.getMessage()), e);
            }
        }
        warnOfIgnoredFeatures();
        complete.complete(feeds());
    }

    /** Calls the action for each feed, now or as soon as all are known. */
    @SuppressWarnings("FutureReturnValueIgnored") // The action has no result.
    public void forEachFeed(Consumer<Feed> action) {
        complete.thenAccept(feeds -> feeds.forEach(action));
    }

    public synchronized List<Feed> feeds() {
        return byTopic.entrySet().stream()
                .map(entry -> entry.getValue().feed(entry.getKey()))
                .toList();
    }

    public synchronized List<JobHandler> handlers() {
        return byTopic.entrySet().stream()
                .map(entry -> entry.getValue().handler(entry.getKey()))
                .toList();
    }

    public synchronized List<Group> groups() {
        return byTopic.values().stream().map(Listener::group).distinct().toList();
    }

    @Override
    public void destroy() {
        serdes.close();
    }

    private synchronized void add(Found listener) {
        if (bound || !beans.containsBean(listener.bean()) || !beans.isSingleton(listener.bean())) {
            throw refusal(listener, "its bean must be a singleton that is not lazy", null);
        }
        found.add(listener);
    }

    private synchronized @Nullable Found take() {
        Found next = found.stream().findFirst().orElse(null);
        found.remove(next);
        bound = next == null;
        return next;
    }

    private void bind(Found next) {
        Listener listener = new Listener(beans.getBean(next.bean()), next.method(), next.annotation(), beans, serdes);
        for (String topic : listener.topics()) {
            synchronized (this) {
                Listener other = byTopic.putIfAbsent(topic, listener);
                if (other != null) {
                    throw new IllegalArgumentException(
                            "the topic %s is already read by %s, and a pool gives each record to one method"
                                    .formatted(topic, other));
                }
            }
        }
    }

    private synchronized void warnOfIgnoredFeatures() {
        if (byTopic.isEmpty()) {
            return;
        }
        List<String> ignored = Stream.concat(
                        ContainerFeatures.in(beans).stream(),
                        byTopic.values().stream().flatMap(Listener::ignoredFeatures))
                .distinct()
                .toList();
        if (!ignored.isEmpty()) {
            LOG.warn(
                    "These apply to @KafkaListener, and have no effect on @EvenkeelListener: {}. Use maxAttempts and"
                            + " deadLetters for failures, and filter or intercept records in the method",
                    String.join(", ", ignored));
        }
    }

    private static BeanInitializationException refusal(Found listener, String reason, @Nullable Exception cause) {
        BeanInitializationException refusal = new BeanInitializationException(
                "@EvenkeelListener on %s: %s".formatted(ClassUtils.getQualifiedMethodName(listener.method()), reason));
        refusal.initCause(cause);
        return refusal;
    }

    private static Map<Method, EvenkeelListener> annotated(Class<?> type) {
        MethodIntrospector.MetadataLookup<EvenkeelListener> lookup =
                method -> AnnotatedElementUtils.findMergedAnnotation(method, EvenkeelListener.class);
        return AnnotationUtils.isCandidateClass(type, EvenkeelListener.class)
                ? MethodIntrospector.selectMethods(type, lookup)
                : Map.of();
    }
}
