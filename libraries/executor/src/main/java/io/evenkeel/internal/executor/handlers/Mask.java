package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.executor.process.OutputSink;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** Replaces secrets in a command's output, however the output is divided into chunks. Thread-safe. */
final class Mask implements OutputSink {
    private static final byte[] STARS = "***".getBytes(UTF_8);

    /**
     * Each line of a secret is also masked by itself if it is at least this long, since a shell may print lines apart.
     * Shorter lines, such as a brace, give nothing away.
     */
    private static final int MIN_LINE_LENGTH = 8;

    private final List<byte[]> secrets;
    private final OutputSink next;

    /** The last bytes of the output, held back because they may be the start of a secret. */
    private byte[] held = new byte[0];

    /** How many of those bytes belong to a secret for which stars have been written. */
    private int covered;

    Mask(Collection<String> values, OutputSink next) {
        this.next = next;
        secrets = values.stream()
                .flatMap(value -> Stream.concat(
                        Stream.of(value, value.strip()),
                        value.lines().map(String::strip).filter(line -> line.length() >= MIN_LINE_LENGTH)))
                .distinct()
                .map(text -> text.getBytes(UTF_8))
                .toList();
    }

    @Override
    public synchronized void append(byte[] chunk, int length) {
        byte[] text = Arrays.copyOf(held, held.length + length);
        System.arraycopy(chunk, 0, text, held.length, length);
        pass(text, false);
    }

    /** The output has ended. */
    synchronized void finish() {
        pass(held, true);
    }

    private void pass(byte[] text, boolean isLast) {
        ByteArrayOutputStream shown = new ByteArrayOutputStream(text.length);
        int at = 0;
        for (; at < text.length; at++) {
            int length = longestAt(text, at, isLast);
            if (at + length > text.length) {
                break;
            }
            if (at >= covered && length > 0) {
                shown.writeBytes(STARS);
            } else if (at >= covered) {
                shown.write(text[at]);
            }
            covered = Math.max(covered, at + length);
        }
        held = Arrays.copyOfRange(text, at, text.length);
        covered = Math.max(0, covered - at);
        if (shown.size() > 0) {
            next.append(shown.toByteArray(), shown.size());
        }
    }

    /** The length of the longest secret that starts there, or could with the output that is still to come. */
    private int longestAt(byte[] text, int at, boolean isLast) {
        int longest = 0;
        for (byte[] secret : secrets) {
            int present = Math.min(secret.length, text.length - at);
            if (secret[0] == text[at]
                    && (present == secret.length || !isLast)
                    && Arrays.equals(secret, 0, present, text, at, at + present)) {
                longest = Math.max(longest, secret.length);
            }
        }
        return longest;
    }
}
