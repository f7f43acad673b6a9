package io.evenkeel.internal.executor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Outputs;
import java.io.OutputStream;

/** The last bytes of an attempt's output, for its result. Thread-safe. */
public final class OutputTail extends OutputStream {
    /** A character more than a result holds, so that a cut is seen, and is made between characters. */
    private static final int KEPT_BYTES = JobRules.MAX_OUTPUT_BYTES + 4;

    private byte[] window = new byte[0];
    private int end;

    @Override
    public void write(int octet) {
        write(new byte[] {(byte) octet}, 0, 1);
    }

    @Override
    public synchronized void write(byte[] bytes, int from, int length) {
        int taken = Math.min(length, KEPT_BYTES);
        if (window.length == 0) {
            window = new byte[2 * KEPT_BYTES];
        } else if (end + taken > window.length) {
            System.arraycopy(window, end - KEPT_BYTES, window, 0, KEPT_BYTES);
            end = KEPT_BYTES;
        }
        System.arraycopy(bytes, from + length - taken, window, end, taken);
        end += taken;
    }

    public synchronized String text() {
        return Outputs.tail(new String(window, 0, end, UTF_8), JobRules.MAX_OUTPUT_BYTES);
    }
}
