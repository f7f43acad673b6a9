package io.evenkeel.internal.benchmarks;

import io.evenkeel.client.JobClient;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.WorkerGroup;
import io.evenkeel.internal.gateway.access.GatewayInternals;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.worker.Worker;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A gateway with HTTP and some workers, on a pool of their own, ready for jobs. */
final class JobPool implements AutoCloseable {
    private final Gateway gateway;
    private final WorkerGroup workers;

    JobPool(Connection pool, UnaryOperator<Gateway.Builder> settings, List<Integer> cores, JobHandler handler) {
        this(pool, settings, cores, worker -> worker.handler(handler));
    }

    JobPool(
            Connection pool,
            UnaryOperator<Gateway.Builder> settings,
            List<Integer> cores,
            UnaryOperator<Worker.Builder> handlers) {
        gateway = settings.apply(Gateway.builder(pool.pool()).http(0)).start();
        workers = WorkerGroup.start(IntStream.range(0, cores.size())
                .mapToObj(
                        i -> handlers.apply(Worker.builder(pool.pool(), "w" + i).cores(cores.get(i))))
                .toList());
        SharedBroker.await(
                "the pool", () -> gateway.isReady() && view().status().active() && view().executors() == cores.size());
    }

    PoolView view() {
        return ((GatewayInternals) gateway).view();
    }

    String url() {
        return gateway.url().orElseThrow();
    }

    JobClient client() {
        return JobClient.at(url());
    }

    @Override
    public void close() {
        try (gateway) {
            workers.close();
        }
    }
}
