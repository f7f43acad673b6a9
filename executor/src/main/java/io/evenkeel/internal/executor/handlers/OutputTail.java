package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** The last bytes of a stream, however much comes through it. Thread-safe. */
final class OutputTail {
    private final byte[] ring = new byte[JobRules.MAX_OUTPUT_BYTES];
    private final CountDownLatch ended = new CountDownLatch(1);
    private long count;

    private OutputTail() {}

    static OutputTail follow(InputStream stream) {
        OutputTail tail = new OutputTail();
        Threads.start("output", () -> tail.read(stream));
        return tail;
    }

    boolean awaitEnd(Duration limit) throws InterruptedException {
        return ended.await(limit.toMillis(), TimeUnit.MILLISECONDS);
    }

    synchronized String text() {
        byte[] bytes = new byte[(int) Math.min(count, ring.length)];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = ring[(int) ((count - bytes.length + i) % ring.length)];
        }
        return new String(bytes, UTF_8);
    }

    private void read(InputStream stream) {
        byte[] chunk = new byte[ring.length];
        try (stream) {
            for (int length = stream.read(chunk); length >= 0; length = stream.read(chunk)) {
                append(chunk, length);
            }
        } catch (IOException e) {
            // The stream is closed when its process is killed; what came before stands.
        } finally {
            ended.countDown();
        }
    }

    private synchronized void append(byte[] chunk, int length) {
        int start = (int) (count % ring.length);
        int first = Math.min(length, ring.length - start);
        System.arraycopy(chunk, 0, ring, start, first);
        System.arraycopy(chunk, first, ring, 0, length - first);
        count += length;
    }
}
