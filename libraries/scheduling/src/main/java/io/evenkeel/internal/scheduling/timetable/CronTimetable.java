package io.evenkeel.internal.scheduling.timetable;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;

/**
 * A cron expression in a time zone. One rule covers both changes of daylight saving: a local time fires at the first
 * instant at which the zone's clocks show that time or a later one. So a time that the clocks jump over fires right
 * after the jump, and a time that they show twice fires the first time. Several times that fall on one instant fire
 * only once.
 */
record CronTimetable(CronExpression expression, ZoneRules zone) implements Timetable {
    @Override
    public long next(long after) {
        return instantOf(expression.firstAfter(highestMinute(after)));
    }

    @Override
    public long latest(long through) {
        return instantOf(expression.lastThrough(highestMinute(through)));
    }

    @Override
    public long count(long after, long through) {
        if (through <= after) {
            return 0;
        }
        long count = expression.count(highestMinute(after), highestMinute(through));
        for (ZoneOffsetTransition change = zone.nextTransition(Instant.ofEpochMilli(after));
                change != null && change.getInstant().toEpochMilli() <= through;
                change = zone.nextTransition(change.getInstant())) {
            if (change.isGap()) {
                long atTheJump =
                        expression.count(minuteOf(change.getDateTimeBefore()) - 1, minuteOf(change.getDateTimeAfter()));
                count -= Math.max(0, atTheJump - 1);
            }
        }
        return count;
    }

    @Override
    public double timesPerSecond() {
        return (double) expression.perDay() / Duration.ofDays(1).toSeconds();
    }

    /**
     * The latest minute that the clocks have shown up to this instant. While the clocks repeat an hour, that is the
     * last minute of the repeated hour.
     */
    private long highestMinute(long millis) {
        Instant instant = Instant.ofEpochMilli(millis);
        ZoneOffset offset = zone.getOffset(instant);
        LocalDateTime shown = LocalDateTime.ofInstant(instant, offset);
        ZoneOffsetTransition change = zone.getTransition(shown);
        return change != null && offset.equals(change.getOffsetAfter())
                ? minuteOf(change.getDateTimeBefore()) - 1
                : minuteOf(shown);
    }

    private long instantOf(long minute) {
        LocalDateTime local = LocalDateTime.ofEpochSecond(60 * minute, 0, ZoneOffset.UTC);
        ZoneOffsetTransition change = zone.getTransition(local);
        if (change != null && change.isGap()) {
            return change.getInstant().toEpochMilli();
        }
        return local.toInstant(change == null ? zone.getOffset(local) : change.getOffsetBefore())
                .toEpochMilli();
    }

    private static long minuteOf(LocalDateTime local) {
        return Math.floorDiv(local.toEpochSecond(ZoneOffset.UTC), 60);
    }
}
