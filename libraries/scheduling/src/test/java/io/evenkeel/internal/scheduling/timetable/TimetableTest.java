package io.evenkeel.internal.scheduling.timetable;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.Month;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimetableTest {
    private static final long MINUTE = 60_000;
    private static final long DAY = 24 * 60 * MINUTE;
    private static final List<String> DAYS = List.of("sun", "mon", "tue", "wed", "thu", "fri", "sat");

    /** A field's text, with the values that it was drawn to mean. */
    private record Field(String text, IntPredicate allows) {}

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            30 2 * * *     | Europe/Berlin       | 2027-03-27T12:00Z | 2027-03-28T03:00+02:00 2027-03-29T02:30+02:00
            30 2 * * *     | Europe/Berlin       | 2027-10-30T12:00Z | 2027-10-31T02:30+02:00 2027-11-01T02:30+01:00
            */30 2,3 * * * | europe/berlin       | 2027-03-27T12:00Z | 2027-03-28T03:00+02:00 2027-03-28T03:30+02:00
            15 2 * * *     | Australia/Lord_Howe | 2027-10-02T00:00Z | 2027-10-03T02:30+11:00 2027-10-04T02:15+11:00
            @Daily         | America/Havana      | 2022-03-12T12:00Z | 2022-03-13T01:00-04:00 2022-03-14T00:00-04:00
            0 12 * * *     | Pacific/Apia        | 2011-12-29T23:00Z | 2011-12-31T00:00+14:00 2011-12-31T12:00+14:00
            0 0 31 * *     | UTC | 2027-01-31T00:00Z | 2027-03-31T00:00Z 2027-05-31T00:00Z
            0 0 29 feb *   | UTC | 2095-01-01T00:00Z | 2096-02-29T00:00Z 2104-02-29T00:00Z
            0 0 30 2 Monday| UTC | 2027-01-01T00:00Z | 2027-02-01T00:00Z 2027-02-08T00:00Z
            0 0 13 * 5     | UTC | 2027-01-07T00:00Z | 2027-01-08T00:00Z 2027-01-13T00:00Z
            0 0 */2 * 5    | UTC | 2027-01-01T00:00Z | 2027-01-15T00:00Z 2027-01-29T00:00Z
            0 0 ? * SAT-SUN| UTC | 2027-01-01T00:00Z | 2027-01-02T00:00Z 2027-01-03T00:00Z 2027-01-09T00:00Z
            0 0 * * sun-mon| UTC | 2027-01-01T00:00Z | 2027-01-03T00:00Z 2027-01-04T00:00Z 2027-01-10T00:00Z
            0 0 * * 6-0    | UTC | 2027-01-01T00:00Z | 2027-01-02T00:00Z 2027-01-03T00:00Z 2027-01-09T00:00Z
            0 0 * * 7      | UTC | 2027-01-01T00:00Z | 2027-01-03T00:00Z 2027-01-10T00:00Z
            @weekly        | +05:30              | 2027-01-01T00:00Z | 2027-01-03T00:00+05:30 2027-01-10T00:00+05:30
            */60 */24 * * *| UTC | 2027-01-01T00:00Z | 2027-01-02T00:00Z 2027-01-03T00:00Z
            05/30 09 * * * | UTC | 2027-01-01T00:00Z | 2027-01-01T09:05Z 2027-01-01T09:35Z
            """)
    void knownTimes(String cron, String zone, String after, String expected) {
        Timetable timetable = Timetable.cron(cron, Timetable.zone(zone));
        long time = millis(after);
        for (String next : expected.split(" ", -1)) {
            time = timetable.next(time);
            assertThat(Instant.ofEpochMilli(time)).isEqualTo(Instant.ofEpochMilli(millis(next)));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            60 * * * *      | the minute '60' is not from 0 to 59
            0 24 * * *      | the hour '24' is not from 0 to 23
            0 0 0 * *       | the day of the month '0' is not from 1 to 31
            0 0 * * 8       | the day of the week '8' is not from 0 to 7
            0 0 * mon *     | the month 'mon' is not a number
            0 0 L * *       | the day of the month 'L' is not a number
            0 0 * * 5#2     | the day of the week '5#2' is not a number
            1-5/2/3 * * * * | the minute '1-5/2/3' is not a number
            1, * * * *      | the minute '' is not a number
            */0 * * * *     | has a step that is not from 1 to 60
            */90 * * * *    | has a step that is not from 1 to 60
            */99999999999 * * * * | is not a number
            0 22-2 * * *    | the hour '22-2' runs backwards
            0 0 30 2 *      | it never fires
            0 0 31 4,6 */2  | it never fires
            * * * *         | has 4 fields, and needs 5
            0 0 2 * * ?     | There is none for seconds
            @reboot         | '@reboot' is not one of @annually
            """)
    void refusals(String cron, String cause) {
        assertThatThrownBy(() -> Timetable.cron(cron, ZoneOffset.UTC))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(cause);
    }

    /** Lord Howe changes by half an hour, Havana at midnight, and Santiago back into the day before. */
    @ParameterizedTest
    @ValueSource(
            strings = {"Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "America/Havana", "America/Santiago"
            })
    void randomExpressionsFireWhenSomeoneWatchingTheClockWouldHaveThemFire(String name) {
        ZoneId zone = ZoneId.of(name);
        ZoneOffsetTransition one = zone.getRules().nextTransition(Instant.parse("2024-01-01T00:00:00Z"));
        ZoneOffsetTransition other = zone.getRules().nextTransition(one.getInstant());
        List<Long> centres = List.of(
                one.getInstant().toEpochMilli(),
                other.getInstant().toEpochMilli(),
                millis("2024-02-29T12:00Z"),
                millis("2025-02-28T12:00Z"),
                millis("2024-12-31T12:00Z"));
        int fired = 0;
        for (int seed = 0; seed < 200; seed++) {
            fired += compare(new Random(seed), zone, centres.get(seed % centres.size()));
        }
        assertThat(fired).isGreaterThan(10_000);
    }

    @Test
    void theTimesOfCenturiesAreCountedWithoutVisitingEach() {
        long from = millis("2000-01-01T00:00Z");
        long to = millis("2400-01-01T00:00Z");

        assertThat(new Timetable.Periodic(1000).count(from, to)).isEqualTo((to - from) / 1000);
        assertThat(Timetable.cron("* * * * *", ZoneId.of("Europe/Berlin")).count(from, to))
                .as("every minute but those of the hour that is repeated each year")
                .isEqualTo((to - from) / MINUTE - 400 * 60);
    }

    /** Returns how many times it has compared. */
    private static int compare(Random random, ZoneId zone, long centre) {
        Field minute = draw(random, 0, 59, 4, String::valueOf);
        Field hour =
                random.nextBoolean() ? draw(random, 0, 23, 2, String::valueOf) : range(random, 0, 3, String::valueOf);
        Field day = draw(random, 1, 28, 2, String::valueOf);
        Field month = random.nextInt(4) == 0
                ? range(random, 1, 12, n -> Month.of(n).name().substring(0, 3))
                : new Field("*", n -> true);
        Field weekday = draw(random, 0, 6, 2, random.nextBoolean() ? DAYS::get : String::valueOf);
        String cron =
                Stream.of(minute, hour, day, month, weekday).map(Field::text).collect(joining(" "));
        boolean either = !day.text().startsWith("*") && !weekday.text().startsWith("*");
        long from = centre - 2 * DAY;
        NavigableSet<Long> times = watchTheClock(zone, from, centre + 2 * DAY, local -> {
            boolean ofMonth = day.allows().test(local.getDayOfMonth());
            boolean ofWeek = weekday.allows().test(local.getDayOfWeek().getValue() % 7);
            return minute.allows().test(local.getMinute())
                    && hour.allows().test(local.getHour())
                    && month.allows().test(local.getMonthValue())
                    && (either ? ofMonth || ofWeek : ofMonth && ofWeek);
        });
        Timetable timetable = Timetable.cron(cron, zone);
        assertThat(LongStream.iterate(timetable.next(from), time -> time <= centre + 2 * DAY, timetable::next)
                        .boxed()
                        .toList())
                .as(cron)
                .isEqualTo(List.copyOf(times));
        for (int probe = 0; probe < 50; probe++) {
            long at = centre + random.nextLong(-120, 120) * MINUTE + random.nextInt(-1, 2);
            long until = at + random.nextLong(random.nextBoolean() ? DAY : 120 * MINUTE);
            assertThat(timetable.count(at, until))
                    .as(cron)
                    .isEqualTo(times.subSet(at, false, until, true).size());
            Optional.ofNullable(times.floor(at))
                    .ifPresent(time -> assertThat(timetable.latest(at)).as(cron).isEqualTo(time));
            Optional.ofNullable(times.higher(at))
                    .ifPresent(time -> assertThat(timetable.next(at)).as(cron).isEqualTo(time));
        }
        return times.size();
    }

    /** The oracle. Each minute it looks at the clock, and fires if any local minute that is new to it matches. */
    private static NavigableSet<Long> watchTheClock(ZoneId zone, long from, long to, Predicate<LocalDateTime> matches) {
        NavigableSet<Long> times = new TreeSet<>();
        LocalDateTime seen = LocalDateTime.ofInstant(Instant.ofEpochMilli(from), zone);
        for (long now = from; now <= to; now += MINUTE) {
            LocalDateTime shown = LocalDateTime.ofInstant(Instant.ofEpochMilli(now), zone);
            while (seen.isBefore(shown)) {
                seen = seen.plusMinutes(1);
                if (matches.test(seen)) {
                    times.add(now);
                }
            }
        }
        return times;
    }

    /** One draw in {@code stars} is a plain star. */
    private static Field draw(Random random, int first, int last, int stars, IntFunction<String> spelling) {
        if (random.nextInt(stars) == 0) {
            return new Field("*", value -> true);
        }
        int step = random.nextInt(1, Math.min(last, 30));
        int single = random.nextInt(first, last + 1);
        Field range = range(random, first, last, spelling);
        return switch (random.nextInt(4)) {
            case 0 -> new Field("*/" + step, value -> (value - first) % step == 0);
            case 1 -> new Field(spelling.apply(single), value -> value == single);
            case 2 -> range;
            default ->
                new Field(
                        range.text() + "," + spelling.apply(single),
                        range.allows().or(value -> value == single));
        };
    }

    private static Field range(Random random, int first, int last, IntFunction<String> spelling) {
        int from = random.nextInt(first, last + 1);
        int to = random.nextInt(from, last + 1);
        int step = random.nextInt(1, 3);
        return new Field(
                spelling.apply(from) + "-" + spelling.apply(to) + (step == 1 ? "" : "/" + step),
                value -> value >= from && value <= to && (value - from) % step == 0);
    }

    private static long millis(String time) {
        return OffsetDateTime.parse(time).toInstant().toEpochMilli();
    }
}
