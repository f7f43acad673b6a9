package io.evenkeel.internal.text;

import static java.util.Objects.requireNonNullElse;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a point in time as programs and people write it. */
public final class Instants {
    /** The year comes first, so the order of day and month is never in doubt. */
    private static final Pattern YEAR_FIRST = Pattern.compile(
            "(?<year>\\d{4})[-/.]?(?<month>\\d\\d)[-/.]?(?<day>\\d\\d)(?:T|\\h+)"
                    + "(?<hour>\\d(?=:)|\\d\\d)(?::?(?<minute>\\d\\d)"
                    + "(?::?(?<second>\\d\\d)(?:[.,](?<part>\\d{0,9}))?)?)?"
                    + "\\h*(?:Z|UTC|GMT|(?:UTC|GMT)?(?<offset>[-+][\\d:]{1,8}))"
                    // The zone's name, as Java and Go add it, says no more than the offset has.
                    + "(?:\\[[\\w/+:-]+]|(?<=\\d)\\h+[A-Z]{3,5})?",
            Pattern.CASE_INSENSITIVE);

    private Instants() {}

    /**
     * Takes ISO 8601 with its common variations, and RFC 1123. Throws {@link DateTimeException} for anything else, and
     * for a time without its offset from UTC.
     */
    public static Instant parse(String text) {
        String plain = text.strip().replace('\u2212', '-');
        Matcher time = YEAR_FIRST.matcher(plain);
        if (!time.matches()) {
            return DateTimeFormatter.RFC_1123_DATE_TIME
                    .withResolverStyle(ResolverStyle.STRICT)
                    .parse(plain, Instant::from);
        }
        String nanos = (requireNonNullElse(time.group("part"), "") + "0".repeat(9)).substring(0, 9);
        return OffsetDateTime.of(
                        number(time, "year"),
                        number(time, "month"),
                        number(time, "day"),
                        number(time, "hour"),
                        number(time, "minute"),
                        number(time, "second"),
                        Integer.parseInt(nanos),
                        ZoneOffset.of(requireNonNullElse(time.group("offset"), "Z")))
                .toInstant();
    }

    private static int number(Matcher time, String group) {
        return Integer.parseInt(requireNonNullElse(time.group(group), "0"));
    }
}
