package io.evenkeel.internal.scheduling.timetable;

import io.evenkeel.internal.schemas.ScheduleSpec;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;

/** A set of instants, each a whole second, in milliseconds since 1970. Immutable. */
public sealed interface Timetable permits Timetable.Periodic, Timetable.Unreadable, CronTimetable {
    /** The first time after this instant. */
    long next(long after);

    /** The last time at or before this instant. */
    long latest(long through);

    /** The number of times after one instant and up to another, found without visiting each. */
    long count(long after, long through);

    /** The mean number of times per second, on a day that has any. */
    double timesPerSecond();

    /** Throws {@link IllegalArgumentException} with the cause if the expression is not valid, or never fires. */
    static Timetable cron(String expression, ZoneId zone) {
        return new CronTimetable(CronExpression.parse(expression), zone.getRules());
    }

    /** Returns the schedule's timetable, or an {@link Unreadable} if it is not valid. It does not throw. */
    static Timetable of(ScheduleSpec spec) {
        try {
            return spec.getCron()
                    .map(expression -> cron(expression, zone(spec.getZone())))
                    .orElseGet(() -> new Periodic(spec.getEveryMs().orElse(0L)));
        } catch (IllegalArgumentException e) {
            return new Unreadable(String.valueOf(e.getMessage()));
        }
    }

    /** Takes a name in any letter case. Throws {@link IllegalArgumentException} with the cause. */
    static ZoneId zone(String name) {
        try {
            return ZoneId.of(name);
        } catch (DateTimeException e) {
            return ZoneId.getAvailableZoneIds().stream()
                    .filter(name.replace(' ', '_')::equalsIgnoreCase)
                    .findAny()
                    .map(ZoneId::of)
                    .orElseThrow(() -> new IllegalArgumentException(
                            Text.quote(name) + " is not a known time zone; give one such as Europe/Berlin or UTC", e));
        }
    }

    /** The multiples of a period. */
    record Periodic(long periodMs) implements Timetable {
        public Periodic {
            if (periodMs < 1000 || periodMs % 1000 != 0 || periodMs > Durations.MAX.toMillis()) {
                throw new IllegalArgumentException("a period must be a whole number of seconds from 1s to %s, not %s"
                        .formatted(Durations.format(Durations.MAX), Durations.format(Duration.ofMillis(periodMs))));
            }
        }

        @Override
        public long next(long after) {
            return latest(after) + periodMs;
        }

        @Override
        public long latest(long through) {
            return through - Math.floorMod(through, periodMs);
        }

        @Override
        public long count(long after, long through) {
            return Math.max(0, (latest(through) - latest(after)) / periodMs);
        }

        @Override
        public double timesPerSecond() {
            return 1000.0 / periodMs;
        }
    }

    /**
     * A timetable that could not be read, and so never fires. For example, a stored schedule may name a zone that only
     * another gateway's JDK knows.
     */
    record Unreadable(String cause) implements Timetable {
        @Override
        public long next(long after) {
            return Long.MAX_VALUE;
        }

        @Override
        public long latest(long through) {
            return Long.MIN_VALUE;
        }

        @Override
        public long count(long after, long through) {
            return 0;
        }

        @Override
        public double timesPerSecond() {
            return 0;
        }
    }
}
