package io.evenkeel.internal.scheduling.timetable;

import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.time.LocalDate;
import java.time.Month;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/**
 * The minutes that a crontab line matches, on a calendar with no time zone. Minutes are counted from the start of 1970
 * on that calendar. Searches and counts go a day at a time. Immutable.
 */
final class CronExpression {
    private static final int MAX_LENGTH = 400;
    private static final int MINUTES_PER_DAY = 24 * 60;
    private static final Map<String, String> NICKNAMES = Map.of(
            "@yearly", "0 0 1 1 *",
            "@annually", "0 0 1 1 *",
            "@monthly", "0 0 1 * *",
            "@weekly", "0 0 * * 0",
            "@daily", "0 0 * * *",
            "@midnight", "0 0 * * *",
            "@hourly", "0 * * * *");

    private final BitSet minutesOfDay = new BitSet(MINUTES_PER_DAY);
    private final BitSet daysOfMonth;
    private final BitSet months;
    private final BitSet daysOfWeek;

    /** As in crontab, a day need match only one of the two day fields if neither starts with a star. */
    private final boolean eitherDay;

    private CronExpression(List<String> fields) {
        BitSet minutes = CronField.MINUTE.parse(fields.get(0));
        CronField.HOUR.parse(fields.get(1)).stream()
                .forEach(hour -> minutes.stream().forEach(minute -> minutesOfDay.set(60 * hour + minute)));
        daysOfMonth = CronField.DAY_OF_MONTH.parse(fields.get(2));
        months = CronField.MONTH.parse(fields.get(3));
        daysOfWeek = CronField.DAY_OF_WEEK.parse(fields.get(4));
        eitherDay = !fields.get(2).startsWith("*") && !fields.get(4).startsWith("*");
        // Every date falls on each day of the week in some year, so the searches below end.
        if (!eitherDay && months.stream().allMatch(month -> Month.of(month).maxLength() < daysOfMonth.nextSetBit(0))) {
            throw new IllegalArgumentException(
                    "it never fires, because none of its months has a day " + daysOfMonth.nextSetBit(0));
        }
    }

    /** Throws {@link IllegalArgumentException} with the cause. */
    static CronExpression parse(String text) {
        if (text.length() > MAX_LENGTH) {
            throw new IllegalArgumentException("it is longer than the limit of " + MAX_LENGTH + " characters");
        }
        List<String> fields = Pattern.compile("[\\s\\h]+")
                .splitAsStream(NICKNAMES.getOrDefault(text.strip().toLowerCase(Locale.ROOT), text))
                .filter(field -> !field.isEmpty())
                .map(field -> field.equals("?") ? "*" : field)
                .toList();
        if (text.strip().startsWith("@") && (fields.size() != 5 || fields.get(0).startsWith("@"))) {
            throw new IllegalArgumentException("%s is not one of %s"
                    .formatted(Text.quote(text), String.join(", ", new TreeSet<>(NICKNAMES.keySet()))));
        }
        if (fields.size() != 5) {
            throw new IllegalArgumentException(("%s has %s, and needs 5: minute, hour, day of the month, month and day"
                            + " of the week%s")
                    .formatted(
                            Text.quote(text),
                            Plurals.count(fields.size(), "field"),
                            fields.size() > 5 ? ". There is none for seconds, a year, a zone or a command" : ""));
        }
        return new CronExpression(fields);
    }

    long firstAfter(long minute) {
        int from = minuteOfDay(minute) + 1;
        for (long day = dayOf(minute); ; day++, from = 0) {
            int found = matches(day) ? minutesOfDay.nextSetBit(from) : -1;
            if (found >= 0) {
                return day * MINUTES_PER_DAY + found;
            }
        }
    }

    long lastThrough(long minute) {
        int to = minuteOfDay(minute);
        for (long day = dayOf(minute); ; day--, to = MINUTES_PER_DAY - 1) {
            int found = matches(day) ? minutesOfDay.previousSetBit(to) : -1;
            if (found >= 0) {
                return day * MINUTES_PER_DAY + found;
            }
        }
    }

    /**
     * Counts the matching minutes after {@code after}, up to and including {@code through}, which must not be earlier.
     */
    long count(long after, long through) {
        long wholeDays = LongStream.range(dayOf(after), dayOf(through))
                .filter(this::matches)
                .count();
        return wholeDays * perDay() + countInDayThrough(through) - countInDayThrough(after);
    }

    int perDay() {
        return minutesOfDay.cardinality();
    }

    private int countInDayThrough(long minute) {
        return matches(dayOf(minute))
                ? minutesOfDay.get(0, minuteOfDay(minute) + 1).cardinality()
                : 0;
    }

    private boolean matches(long day) {
        LocalDate date = LocalDate.ofEpochDay(day);
        boolean ofMonth = daysOfMonth.get(date.getDayOfMonth());
        boolean ofWeek = daysOfWeek.get(date.getDayOfWeek().getValue() % 7);
        return months.get(date.getMonthValue()) && (eitherDay ? ofMonth || ofWeek : ofMonth && ofWeek);
    }

    private static long dayOf(long minute) {
        return Math.floorDiv(minute, MINUTES_PER_DAY);
    }

    private static int minuteOfDay(long minute) {
        return Math.floorMod(minute, MINUTES_PER_DAY);
    }
}
