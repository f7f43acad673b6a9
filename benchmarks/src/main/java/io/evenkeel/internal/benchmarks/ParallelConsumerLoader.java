package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Starts a {@link ParallelConsumerPeer} on the libraries that {@code benchmarks/run} has copied for it. */
final class ParallelConsumerLoader {
    private static final Path TARGET = Path.of("benchmarks", "target");

    private final ClassLoader loader;

    ParallelConsumerLoader() {
        try (Stream<Path> jars = Files.list(TARGET.resolve("parallel-consumer"))) {
            List<URL> urls = new ArrayList<>();
            for (Path entry :
                    Stream.concat(Stream.of(TARGET.resolve("classes")), jars).toList()) {
                urls.add(entry.toUri().toURL());
            }
            loader = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** {@code batch} is how many records of different keys each call of its handler gets. */
    WorkTopic start(Lifetime lifetime, Connection pool, WorkTopic work, int batch) {
        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        Thread.currentThread().setContextClassLoader(loader);
        try {
            AutoCloseable peer = (AutoCloseable) loader.loadClass(getClass().getPackageName() + ".ParallelConsumerPeer")
                    .getConstructor(String.class, String.class, String.class, int.class, int.class)
                    .newInstance(
                            pool.pool().bootstrapServers(), work.name(), work.replyTopic(), Peer.TOTAL_CORES, batch);
            lifetime.start(() -> peer);
            return work;
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }
}
