package io.evenkeel.internal.text;

import java.time.DateTimeException;

/** Where a feed is to go on from, as people write it: {@code earliest}, {@code latest}, or a time with its zone. */
public final class FeedTarget {
    private FeedTarget() {}

    /**
     * The earliest timestamp that is wanted: 0 for every record, and {@link Long#MAX_VALUE} for none that is there yet.
     * Throws {@link IllegalArgumentException} with a message for the user.
     */
    public static long parse(String text) {
        String plain = text.strip();
        if (plain.equalsIgnoreCase("earliest")) {
            return 0;
        }
        if (plain.equalsIgnoreCase("latest")) {
            return Long.MAX_VALUE;
        }
        try {
            return Math.max(0, Instants.parse(plain).toEpochMilli());
        } catch (DateTimeException | ArithmeticException e) {
            throw new IllegalArgumentException(
                    "must be earliest, latest or a time with its zone, such as 2030-01-31T22:00:00Z, not "
                            + Text.quote(text),
                    e);
        }
    }
}
