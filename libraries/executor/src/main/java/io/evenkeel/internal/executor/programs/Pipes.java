package io.evenkeel.internal.executor.programs;

import io.evenkeel.internal.executor.process.OutputSink;
import java.io.IOException;
import java.io.InputStream;

/** Reads a program's output without waiting for more. */
final class Pipes {
    private Pipes() {}

    /** Passes on what waits in the pipe just now, through the chunk. Returns whether there was anything. */
    static boolean drain(InputStream pipe, byte[] chunk, OutputSink sink) {
        boolean printed = false;
        try {
            for (int left = pipe.available(); left > 0; printed = true) {
                int count = pipe.read(chunk, 0, Math.min(left, chunk.length));
                sink.append(chunk, Math.max(0, count));
                left = count < 0 ? 0 : left - count;
            }
        } catch (IOException closed) {
            // The output that was read before the error is kept.
        }
        return printed;
    }
}
