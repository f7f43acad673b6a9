package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The names of schedules and of their runs. They need no quoting in a URL, a shell or a file name. */
public final class ScheduleNames {
    /**
     * The most characters in a schedule's name. It leaves room within a run's name for the time and the number of a
     * manual run.
     */
    public static final int MAX_LENGTH = 64;

    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0," + (MAX_LENGTH - 1) + "}");
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final Pattern RUN = Pattern.compile("(" + NAME.pattern() + "?)-\\d{8}T\\d{6}Z");

    private ScheduleNames() {}

    /** Returns the name, or throws {@link IllegalArgumentException} with the cause. */
    public static String require(String name) {
        if (!NAME.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    ("a schedule's name must have 1 to %d ASCII letters, digits, dots, hyphens"
                                    + " and underscores, and start with a letter or a digit; %s does not")
                            .formatted(MAX_LENGTH, Text.quote(name)));
        }
        return name;
    }

    /** Such as {@code nightly-20300131T020000Z}. The time is in milliseconds since 1970. */
    public static String ofRun(String schedule, long time) {
        return schedule + "-" + TIME.format(Instant.ofEpochMilli(time));
    }

    /** For a run that was started by hand, as the schedule's run with this number. */
    public static String ofManualRun(String schedule, long time, long number) {
        return ofRun(schedule, time) + "-manual-" + number;
    }

    /** Returns the schedule's name if this batch name or job id begins like the name of a scheduled run. */
    public static Optional<String> scheduleOf(String name) {
        Matcher run = RUN.matcher(name);
        return run.lookingAt() ? Optional.of(run.group(1)) : Optional.empty();
    }
}
