package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.messaging.Pool;
import io.evenkeel.worker.Worker;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Node processes that are started and stopped as an autoscaler would, and what their handlers have done. */
public final class ScaledNodes implements AutoCloseable {
    static final int CORES = 8;
    static final String TYPE = "named";

    private static final Path LOGS = Path.of("benchmarks", "target", "process-logs");

    /** An item of work that a handler has finished, at a time in milliseconds since 1970. */
    record Done(String name, long at) {}

    private final Pool pool;
    private final List<ChildProcess> all = new ArrayList<>();
    private final Deque<ChildProcess> kept = new ArrayDeque<>();

    ScaledNodes(Pool pool) {
        this.pool = pool;
    }

    /** One node. It takes the brokers, the pool and its id. An item of work is a name, a space and its milliseconds. */
    public static void main(String[] arguments) {
        JobHandler handler = JobHandler.of(TYPE, attempt -> {
            String[] item = UTF_8.decode(JobRules.inputOf(attempt.job()).duplicate())
                    .toString()
                    .split(" ", -1);
            Thread.sleep(Long.parseLong(item[1]));
            System.out.println(item[0] + " " + System.currentTimeMillis());
            return Completion.succeeded();
        });
        Worker worker = Worker.builder(Pool.at(arguments[0]).named(arguments[1]), arguments[2])
                .cores(CORES)
                .handler(handler)
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(worker::close));
        worker.stopped().join();
    }

    /** The newest nodes are the ones that get SIGTERM. */
    void resize(int nodes) {
        while (kept.size() < nodes) {
            kept.push(ChildProcess.start(
                    LOGS, ScaledNodes.class, List.of(pool.bootstrapServers(), pool.name(), "n" + all.size())));
            all.add(kept.element());
        }
        while (kept.size() > nodes) {
            kept.pop().process().destroy();
        }
    }

    /** Of the processes that are alive, whether they are starting, working or stopping. */
    long cores() {
        return CORES * all.stream().filter(node -> node.process().isAlive()).count();
    }

    List<Done> done() {
        return all.stream()
                .flatMap(node -> node.out().lines())
                .map(line -> line.split(" ", -1))
                .map(words -> new Done(words[0], Long.parseLong(words[1])))
                .toList();
    }

    @Override
    public void close() {
        all.forEach(ChildProcess::kill);
    }
}
