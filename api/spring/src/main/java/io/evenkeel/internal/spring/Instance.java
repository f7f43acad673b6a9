package io.evenkeel.internal.spring;

import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.FeedStatus;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.messaging.TopicSetup;
import io.evenkeel.internal.spring.listeners.Listeners;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.spring.EvenkeelCustomizer;
import io.evenkeel.worker.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextStartedEvent;
import org.springframework.kafka.listener.AbstractMessageListenerContainer;
import org.springframework.util.unit.DataSize;

/** This process's part of the pool: a worker and a gateway, which start and stop with the context. */
final class Instance implements SmartLifecycle, ApplicationListener<ContextStartedEvent> {
    private static final Logger LOG = LoggerFactory.getLogger(Instance.class);
    private static final int MIN_HEAP_MB = 64;
    private static final int MAX_HOST_LENGTH = 64;

    /** The event's class is matched by name, because Spring 6 does not have it. */
    private static final String RESTARTED = "ContextRestartedEvent";

    private final EvenkeelProperties properties;
    private final Listeners listeners;
    private final ApplicationContext beans;
    private final String id;
    private final FeedOutcomes outcomes = new FeedOutcomes();

    /** Whether the listeners are left out until the application asks for them. */
    private boolean listenersHeld;

    private volatile boolean running;
    private volatile @Nullable Worker worker;
    private volatile @Nullable Gateway gateway;

    Instance(EvenkeelProperties properties, Listeners listeners, ApplicationContext beans) {
        this.properties = properties;
        this.listeners = listeners;
        this.beans = beans;
        id = requireNonNullElseGet(properties.worker().id(), Instance::newId);
        // Without evenkeel.auto-startup the application itself asks for every start, so the listeners are not held
        // back.
        listenersHeld = properties.autoStartup()
                && !Optional.ofNullable(properties.listener().autoStartup())
                        .or(() -> springListenerProperty("auto-startup", Boolean.class))
                        .orElse(true);
    }

    /**
     * Starts the gateway and the worker, without waiting for Kafka. An application with no handlers does not connect at
     * all. If the first call held the listeners back, a second call starts them.
     */
    @Override
    public synchronized void start() {
        if (running) {
            if (!listenersHeld || listeners.feeds().isEmpty()) {
                return;
            }
            // A worker's handlers and a gateway's feeds are fixed while they run.
            stop();
            listenersHeld = false;
        }
        if (listenersHeld && !listeners.feeds().isEmpty()) {
            LOG.info("The listeners do not start by themselves, and wait for the context's start()");
        }
        List<JobHandler> handlers = handlers();
        try {
            if (!handlers.isEmpty()) {
                if (properties.pool() == null) {
                    beans.getBeanProvider(DefaultPool.class).ifAvailable(pool -> pool.check(listeners.groups()));
                }
                join(beans.getBean(Pool.class), handlers);
            }
            running = true;
        } finally {
            if (!running) {
                stop();
            }
        }
    }

    /**
     * Starts any held listeners when the application calls the context's {@code start()}, which skips this bean if it
     * is already running. A restart of the context is ignored, since it is only for beans that start automatically.
     */
    @Override
    public void onApplicationEvent(ContextStartedEvent event) {
        if (event.getApplicationContext().equals(beans)
                && !event.getClass().getSimpleName().equals(RESTARTED)) {
            start();
        }
    }

    /** The worker goes first, so that the gateway can still hear how its last attempts ended. */
    @Override
    public synchronized void stop() {
        try {
            worker().ifPresent(Worker::close);
        } finally {
            gateway().ifPresent(Gateway::close);
            outcomes.stop();
            worker = null;
            gateway = null;
            running = false;
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public boolean isAutoStartup() {
        return properties.autoStartup();
    }

    @Override
    public int getPhase() {
        return AbstractMessageListenerContainer.DEFAULT_PHASE;
    }

    String id() {
        return id;
    }

    Optional<Worker> worker() {
        return Optional.ofNullable(worker);
    }

    Optional<Gateway> gateway() {
        return Optional.ofNullable(gateway);
    }

    List<FeedStatus> feeds() {
        return gateway().map(Gateway::feeds).orElse(List.of());
    }

    FeedOutcomes outcomes() {
        return outcomes;
    }

    /**
     * Whether this instance runs a gateway from the application's start. Such a gateway has the application's own
     * settings.
     */
    boolean embedsGateway() {
        return properties.autoStartup()
                && properties.gateway().enabled()
                && !handlers().isEmpty();
    }

    boolean hasWork() {
        return !listeners.feeds().isEmpty() || !handlers().isEmpty();
    }

    private List<JobHandler> handlers() {
        List<JobHandler> handlers = new ArrayList<>(listenersHeld ? List.of() : listeners.handlers());
        beans.getBeanProvider(JobHandler.class).forEach(handlers::add);
        beans.getBeanProvider(HandlerSource.class).forEach(source -> handlers.addAll(source.handlers()));
        return handlers;
    }

    private List<Feed> ownFeeds() {
        return listenersHeld ? List.of() : listeners.feeds();
    }

    /**
     * Reads a {@code spring.kafka.listener} property from the environment. Boot's own class for these properties is in
     * a different package in each major release.
     */
    private <T> Optional<T> springListenerProperty(String property, Class<T> type) {
        return Binder.get(beans.getEnvironment())
                .bind("spring.kafka.listener." + property, type)
                .map(Optional::of)
                .orElse(Optional.empty());
    }

    private void join(Pool pool, List<JobHandler> handlers) {
        List<EvenkeelCustomizer> customizers =
                beans.getBeanProvider(EvenkeelCustomizer.class).orderedStream().toList();
        LOG.info(
                "Joining the {} as {}, for {}",
                pool,
                id,
                handlers.stream().map(JobHandler::type).toList());
        if (properties.gateway().enabled()) {
            Gateway.Builder builder = describeGateway(pool);
            customizers.forEach(customizer -> customizer.customize(builder));
            gateway = builder.start();
            reportFailure("gateway", gateway.stopped());
            if (!listeners.feeds().isEmpty()) {
                outcomes.follow(gateway);
            }
        } else if (!ownFeeds().isEmpty()) {
            LOG.info("This instance has no gateway, so another must have its listeners' feeds");
        }
        if (properties.worker().enabled()) {
            Worker.Builder builder = describeWorker(pool);
            handlers.forEach(builder::handler);
            customizers.forEach(customizer -> customizer.customize(builder));
            worker = builder.start();
            reportFailure("worker", worker.stopped());
        }
    }

    private Gateway.Builder describeGateway(Pool pool) {
        long heapMb = Optional.ofNullable(properties.gateway().heap())
                .map(DataSize::toMegabytes)
                .orElse(Math.max(MIN_HEAP_MB, (Runtime.getRuntime().maxMemory() >> 20) / 4));
        Gateway.Builder builder = Gateway.builder(pool).heapMb((int) Math.min(heapMb, Integer.MAX_VALUE));
        ((BuilderInternals) builder).topics(TopicSetup.EMBEDDED);
        Optional.ofNullable(properties.gateway().lease()).ifPresent(builder::lease);
        ownFeeds().forEach(feed -> builder.feed(properties.listener().paused() ? feed.paused() : feed));
        return builder;
    }

    private Worker.Builder describeWorker(Pool pool) {
        Worker.Builder builder =
                Worker.builder(pool, id).grace(properties.worker().grace());
        Optional.ofNullable(properties.worker().cores())
                .or(() -> springListenerProperty("concurrency", Integer.class)
                        .filter(threads -> threads > Runtime.getRuntime().availableProcessors()))
                .ifPresent(builder::cores);
        properties.worker().labels().forEach(builder::label);
        return builder;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The log is its only result.
    private static void reportFailure(String part, CompletableFuture<Void> stopped) {
        stopped.exceptionally(failure -> {
            LOG.error(
                    "The {} has stopped for good: {}",
                    part,
                    requireNonNullElse(failure.getCause(), failure).getMessage());
            return null;
        });
    }

    private static String newId() {
        String host = requireNonNullElse(System.getenv("HOSTNAME"), "spring");
        return Text.head(host, MAX_HOST_LENGTH) + "-"
                + UUID.randomUUID().toString().substring(0, 8);
    }
}
