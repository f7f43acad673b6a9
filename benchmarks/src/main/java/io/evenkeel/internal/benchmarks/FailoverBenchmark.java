package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Columns;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** From a signal to the active gateway until its successor has published the result of a new job. */
final class FailoverBenchmark {
    private FailoverBenchmark() {}

    static Columns run(SharedBroker broker) {
        Figures figures = new Figures();
        Connection pool = broker.newPool();
        try (Lifetime lifetime = new Lifetime()) {
            Release.CURRENT.start(lifetime, List.of(), "node", pool, "node", 2, 0);
            Deque<ChildProcess> gateways =
                    new ArrayDeque<>(List.of(Release.CURRENT.start(lifetime, List.of(), "gateway", pool)));
            Replies results = new Replies(lifetime, pool, Topic.RESULTS.in(pool.pool()));
            Sender sender = new Sender(lifetime.start(Clients::new).own(pool.producer()));
            ToDoubleFunction<Consumer<Process>> failover = signal -> {
                ChildProcess active = gateways.remove();
                SharedBroker.await("the gateway", () -> Release.isActive(active));
                gateways.add(Release.CURRENT.start(lifetime, List.of(), "gateway", pool));
                Release.awaitNodes(gateways.element(), 1);
                Batch.sleep(2000);
                long start = System.nanoTime();
                signal.accept(active.process());
                // One that was told to stop may still take a job in, so the job waits until the standby has taken over.
                SharedBroker.await(
                        "the standby", () -> !active.process().isAlive() || Release.isActive(gateways.element()));
                SharedBroker.jobs(1, 1).forEach(job -> sender.send(pool.codecs().record(Topic.JOBS, job.getId(), job)));
                results.await(1, ConsumerRecord::key);
                return SharedBroker.millisSince(start);
            };
            figures.begin("failover", "ms");
            return figures.of(
                    Map.of("all", () -> {
                        figures.add("kill -9", Figures.repeat(run -> failover.applyAsDouble(Process::destroyForcibly)));
                        figures.add("SIGTERM", Figures.repeat(run -> failover.applyAsDouble(Process::destroy)));
                    }),
                    List.of());
        }
    }
}
