package io.evenkeel.internal.executor.programs;

import java.io.Closeable;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Tells whether a process has read all that was written to its standard input. Without Linux's {@code /proc} it always
 * says so.
 */
final class InputGauge implements Closeable {
    private final InputStream pipe;

    InputGauge(long pid) {
        pipe = open(Path.of("/proc", String.valueOf(pid), "fd", "0"));
    }

    boolean isDrained() throws IOException {
        return pipe.available() == 0;
    }

    @Override
    public void close() throws IOException {
        pipe.close();
    }

    /**
     * Either end of a pipe knows how much waits in it. This is a writing end, because with another reader a write to a
     * dead process would never fail.
     */
    private static InputStream open(Path input) {
        try {
            return Files.readSymbolicLink(input).toString().startsWith("pipe:")
                    ? new FileInputStream(new FileOutputStream(input.toFile(), true).getFD())
                    : InputStream.nullInputStream();
        } catch (IOException e) {
            return InputStream.nullInputStream();
        }
    }
}
