package io.evenkeel.internal.jobs;

import com.fasterxml.jackson.databind.node.TextNode;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.regex.Pattern;

/** The start of a period that lasts until now, as people write it. */
public final class Since {
    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");

    private static final Pattern DAYS = Pattern.compile("\\d{1,4}d");

    private Since() {}

    /**
     * Takes a duration back from now, an instant with its zone, or a day, which begins at midnight in UTC. Throws
     * {@link IllegalArgumentException} with a message for the user.
     */
    public static Instant parse(String text, Instant now) {
        String plain = text.strip();
        try {
            if (DATE.matcher(plain).matches()) {
                return LocalDate.parse(plain).atStartOfDay().toInstant(ZoneOffset.UTC);
            }
            if (DAYS.matcher(plain).matches()) {
                // Not parsed by Durations, whose limit of 365 days is shorter than the time for which usage is kept.
                return now.minus(Duration.ofDays(Long.parseLong(plain.substring(0, plain.length() - 1))));
            }
            return DATE.matcher(plain).lookingAt()
                    ? Instant.ofEpochMilli(Forms.INSTANT.fromJson().apply(TextNode.valueOf(plain)))
                    : now.minus(Durations.parse(plain));
        } catch (IllegalArgumentException | DateTimeException e) {
            throw new IllegalArgumentException(
                    Text.quote(text) + " is not a duration such as 3d, a day such as 2030-01-31,"
                            + " or a time with its zone such as 2030-01-31T22:00:00Z",
                    e);
        }
    }
}
