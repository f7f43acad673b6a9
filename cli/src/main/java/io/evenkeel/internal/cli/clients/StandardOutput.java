package io.evenkeel.internal.cli.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.io.PrintWriter;

/** A writer that prints text as UTF-8, and can also pass on a job's output byte for byte. */
public final class StandardOutput extends PrintWriter {
    private final PrintStream stream;

    public StandardOutput(PrintStream stream) {
        super(stream, true, UTF_8);
        this.stream = stream;
    }

    /**
     * Writes the bytes, and returns whether the output is still open. A writer that is not a {@code StandardOutput}
     * gets the bytes decoded as UTF-8.
     */
    static boolean pass(byte[] bytes, PrintWriter writer) {
        if (writer instanceof StandardOutput exact) {
            exact.flush();
            exact.stream.writeBytes(bytes);
        } else {
            writer.print(new String(bytes, UTF_8));
        }
        return !writer.checkError();
    }
}
