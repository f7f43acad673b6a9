package io.evenkeel.internal.embedded;

import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.worker.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Several workers in one process. They stop side by side, so that their grace periods do not add up. */
public final class WorkerGroup implements AutoCloseable {
    private final List<Worker> workers = new ArrayList<>();

    private WorkerGroup() {}

    /** Throws {@link IllegalArgumentException} if one cannot start as described. */
    public static WorkerGroup start(List<Worker.Builder> builders) {
        WorkerGroup all = new WorkerGroup();
        try {
            builders.forEach(builder -> all.workers.add(builder.start()));
            return all;
        } catch (RuntimeException e) {
            all.close();
            throw e;
        }
    }

    /** Completes when any of them has stopped. */
    public CompletableFuture<Void> stopped() {
        return CompletableFuture.anyOf(workers.stream().map(Worker::stopped).toArray(CompletableFuture[]::new))
                .thenRun(() -> {});
    }

    @Override
    public void close() {
        CompletableFuture.allOf(workers.stream()
                        .map(worker -> CompletableFuture.runAsync(worker::close, task -> Threads.start("stop", task)))
                        .toArray(CompletableFuture[]::new))
                .join();
    }
}
