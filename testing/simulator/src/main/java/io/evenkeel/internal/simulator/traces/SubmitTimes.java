package io.evenkeel.internal.simulator.traces;

import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.text.Text;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses the {@code submit} column of a trace, which holds either dates with times or times since an arbitrary start.
 * The whole column is surveyed first, since one row may show how to read the others, such as whether the day or the
 * month comes first.
 */
final class SubmitTimes {
    private static final Pattern DATE_TIME =
            Pattern.compile("(?i)(?<date>\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}|\\d\\d?[- ][a-z]{3,9}[- ]\\d{4}"
                    + "|[a-z]{3,9} \\d\\d?, \\d{4})"
                    + "(?:(?:T|,?\\h)(?<hour>\\d\\d?)(?<rest>:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?)\\h?"
                    + "(?<half>[AP]M)?)?\\h?(?:Z|UTC|GMT|(?<offset>[+-][\\d:]{1,8}))?");
    private static final Pattern YEAR_LAST = Pattern.compile("(\\d\\d?)([-/.])(\\d\\d?)\\2(\\d\\d|\\d{4})");
    private static final DateTimeFormatter OTHER_DATES = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .appendPattern("[uuuu M d][d MMMM uuuu][d MMM uuuu][MMMM d uuuu][MMM d uuuu]")
            .toFormatter(Locale.ENGLISH)
            .withResolverStyle(ResolverStyle.STRICT);
    private static final Pattern DATE_SEPARATOR = Pattern.compile("[-/., ]+");
    private static final Pattern UNIX_SECONDS = Pattern.compile("1\\d{9}");
    private static final int MONTHS = 12;
    private static final int HOURS_ON_A_DIAL = 12;
    private static final int CENTURY = 2000;

    private final BareTimes bareTimes;

    private boolean hasDates;
    private boolean hasOthers;
    private boolean allUnixSeconds = true;
    private boolean dayFirst;
    private boolean monthFirst;

    /** The first two distinct dates. If the column has only one, the order of day and month does not matter. */
    private final Set<String> dates = new HashSet<>();

    private Table.@Nullable Row ambiguousRow;

    SubmitTimes(BareTimes bareTimes) {
        this.bareTimes = bareTimes;
    }

    /**
     * Throws if the column can be read in two ways, and warns if its numbers look like Unix seconds but will be read as
     * milliseconds. Call it after every row has been surveyed.
     */
    void conclude(TextFile file) {
        if (ambiguousRow != null && dayFirst == monthFirst && dates.size() > 1) {
            throw ambiguousRow.fault("submit " + Text.quote(ambiguousRow.text("submit"))
                    + " could have the day or the month first; write dates like 2026-01-31");
        }
        if (hasOthers && allUnixSeconds && !hasDates && bareTimes.areMillis()) {
            file.warn(
                    "submit",
                    "the submit times look like seconds since 1970, but without a unit they are milliseconds;"
                            + " for seconds, give --time-unit s, or put an s after each");
        }
    }

    /** Returns whether no row has a submit time, in which case all jobs arrive at once. */
    boolean isEmpty() {
        return !hasDates && !hasOthers;
    }

    /**
     * Parses a submit time into milliseconds. Only differences between times matter, so a date without an offset is
     * taken as UTC.
     */
    BigDecimal millis(String text) {
        if (!hasDates) {
            return bareTimes.millis(text);
        }
        Matcher parts = DATE_TIME.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException(Text.quote(text) + " is not a date and time like the others");
        }
        Instant instant = date(parts.group("date"))
                .atTime(time(parts))
                .toInstant(ZoneOffset.of(requireNonNullElse(parts.group("offset"), "Z")));
        return BigDecimal.valueOf(instant.getEpochSecond(), -3).add(BigDecimal.valueOf(instant.getNano(), 6));
    }

    void survey(Table.Row row) {
        String text = row.text("submit");
        Matcher parts = DATE_TIME.matcher(text);
        if (!parts.matches()) {
            hasOthers |= !text.isEmpty();
            allUnixSeconds &= text.isEmpty() || UNIX_SECONDS.matcher(text).matches();
            return;
        }
        hasDates = true;
        if (dates.size() < 2) {
            dates.add(parts.group("date"));
        }
        Matcher date = YEAR_LAST.matcher(parts.group("date"));
        if (date.matches()) {
            int first = Integer.parseInt(date.group(1));
            int second = Integer.parseInt(date.group(3));
            dayFirst |= first > MONTHS || date.group(2).equals(".");
            monthFirst |= second > MONTHS;
            if (ambiguousRow == null && first != second) {
                ambiguousRow = row;
            }
        }
    }

    private LocalDate date(String text) {
        Matcher date = YEAR_LAST.matcher(text);
        if (!date.matches()) {
            return LocalDate.parse(DATE_SEPARATOR.matcher(text).replaceAll(" "), OTHER_DATES);
        }
        int year = Integer.parseInt(date.group(4)) + (date.group(4).length() == 2 ? CENTURY : 0);
        return LocalDate.of(
                year,
                Integer.parseInt(date.group(monthFirst ? 1 : 3)),
                Integer.parseInt(date.group(monthFirst ? 3 : 1)));
    }

    private static LocalTime time(Matcher parts) {
        if (parts.group("hour") == null) {
            return LocalTime.MIDNIGHT;
        }
        int hour = Integer.parseInt(parts.group("hour"));
        if (parts.group("half") != null) {
            hour = hour % HOURS_ON_A_DIAL + (parts.group("half").equalsIgnoreCase("PM") ? HOURS_ON_A_DIAL : 0);
        }
        return LocalTime.parse("00" + parts.group("rest").replace(',', '.')).withHour(hour);
    }
}
