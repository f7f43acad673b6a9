package io.evenkeel.internal.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Durations as people write them: {@code 500ms}, {@code 1.5m}, {@code 2 min}, {@code 1h30m}, {@code 01:30:00} or
 * {@code PT90M}.
 */
public final class Durations {
    /** Long enough for any job, and short enough that sums of milliseconds are safe in a {@code long}. */
    public static final Duration MAX = Duration.ofDays(365);

    private static final int MAX_LENGTH = 100;

    /** One amount with its unit. The longer spellings come first. */
    private static final Pattern PART = Pattern.compile("\\G([\\d.][\\d.,'’_\\h]*?(?:e[+-]?\\d+)?)\\h*"
            + "(?:(?<ms>milliseconds?|millis|msecs?|ms)|(?<s>seconds?|secs?|s)|(?<m>minutes?|mins?|m)"
            + "|(?<h>hours?|hrs?|h)|(?<d>days?|d))"
            + "(?![a-z])(?:,?\\h+(?:and\\h+)?)?");

    /** Days may come first, as Slurm and Python write them. */
    private static final Pattern CLOCK =
            Pattern.compile("(?:(\\d+)(?:-| days?,? ))?(\\d+):([0-5]\\d):([0-5]\\d(?:[.,]\\d+)?)");

    /** Without years and months, which have no fixed length. */
    private static final Pattern ISO = Pattern.compile("p(\\d+d)?(?:t([\\d.hms]+))?");

    private static final Pattern HALF_CLOCK = Pattern.compile("\\d+:\\d\\d(?:[.,]\\d+)?");
    private static final Pattern BARE = Pattern.compile("\\d{1,15}");
    private static final Map<String, Long> MILLIS =
            Map.of("ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

    private Durations() {}

    /** Rounds up to a millisecond. Throws {@link IllegalArgumentException} with a message for the user. */
    public static Duration parse(String text) {
        BigDecimal millis = exactMillis(text).setScale(0, RoundingMode.CEILING);
        if (millis.compareTo(BigDecimal.valueOf(MAX.toMillis())) > 0) {
            throw new IllegalArgumentException(Text.quote(text) + " is longer than the limit of " + format(MAX));
        }
        return Duration.ofMillis(millis.longValue());
    }

    /** Like {@link #parse}, but a bare whole number is taken as milliseconds. */
    public static Duration parseOrMillis(String text) {
        return parse(BARE.matcher(text.strip()).matches() ? text.strip() + "ms" : text);
    }

    /** Like {@link #parse}, but neither rounded nor limited. */
    public static BigDecimal exactMillis(String text) {
        if (text.length() > MAX_LENGTH) {
            throw notADuration(text);
        }
        String parts = inParts(text);
        BigDecimal millis = BigDecimal.ZERO;
        long lastUnit = Long.MAX_VALUE;
        int end = 0;
        for (Matcher part = PART.matcher(parts); part.find(); end = part.end()) {
            long unit = unitOf(part);
            if (unit >= lastUnit) {
                throw notADuration(text);
            }
            millis = millis.add(Numbers.decimal(part.group(1)).multiply(BigDecimal.valueOf(unit)));
            lastUnit = unit;
        }
        if (end == 0 || end < parts.length()) {
            throw notADuration(text);
        }
        return millis;
    }

    /** Whether the text is meant as more than a bare number. */
    public static boolean hasUnit(String text) {
        return !text.isEmpty() && (Character.isLetter(text.charAt(text.length() - 1)) || text.contains(":"));
    }
    /** Exact, in the largest unit that divides the duration. */
    public static String format(Duration duration) {
        long millis = duration.toMillis();
        return MILLIS.entrySet().stream()
                .filter(unit -> millis != 0 && millis % unit.getValue() == 0)
                .max(Map.Entry.comparingByValue())
                .map(unit -> millis / unit.getValue() + unit.getKey())
                .orElse("0s");
    }

    /** Rewrites every form as amounts with units. */
    private static String inParts(String text) {
        String plain = Numbers.narrow(text).strip().toLowerCase(Locale.ROOT);
        if (HALF_CLOCK.matcher(plain).matches()) {
            throw new IllegalArgumentException(Text.quote(text)
                    + " is ambiguous: it could be hours and minutes, or minutes and seconds;"
                    + " write it like 1h30m or 1m30s");
        }
        Matcher clock = CLOCK.matcher(plain);
        if (clock.matches()) {
            return clock.replaceFirst("0$1d$2h$3m0$4s");
        }
        Matcher iso = ISO.matcher(plain);
        if (iso.matches()) {
            return iso.replaceFirst("$1$2");
        }
        return plain.equals("0") ? "0s" : plain;
    }

    private static long unitOf(Matcher part) {
        return MILLIS.entrySet().stream()
                .filter(unit -> part.group(unit.getKey()) != null)
                .findFirst()
                .orElseThrow()
                .getValue();
    }

    private static IllegalArgumentException notADuration(String text) {
        return new IllegalArgumentException(Text.quote(text) + " is not a duration such as 500ms, 10s, 2m or 1h");
    }
}
