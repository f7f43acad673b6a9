package io.evenkeel.internal.executor.programs;

import java.io.Closeable;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Tells whether a process has read all that was written to its standard input. Without Linux's {@code /proc} the answer
 * is always yes.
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
     * Opens the process's input pipe, only to ask how many bytes wait in it, which either end can tell. It opens a
     * writing end, because with a second reader a write to a dead process would never fail.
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
