package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The ids of retries: {@code align} is followed by {@code align.retry-1}, and that by {@code align.retry-2}. */
public final class RetryIds {
    private static final String MARK = ".retry-";
    private static final Pattern NUMBERED = Pattern.compile("(.+)" + Pattern.quote(MARK) + "(\\d{1,9})");

    /**
     * The longest retry suffix that does not count against a job's size limit. Even if all of a job's parents have one,
     * the suffixes stay far below the size of a record.
     */
    private static final int FREE_MARK_LENGTH = MARK.length() + 4;

    private RetryIds() {}

    /** The ids that the job's retry may take, in order of preference and without end. */
    public static Stream<String> after(Job original) {
        Matcher numbered = NUMBERED.matcher(original.getId());
        boolean again = original.getRetryOf().isPresent() && numbered.matches();
        String stem = again ? numbered.group(1) : original.getId();
        return Stream.iterate(again ? Long.parseLong(numbered.group(2)) + 1 : 1, number -> number + 1)
                .map(number -> fit(stem, MARK + number));
    }

    /**
     * Returns a parent's id without its retry suffix. Only this part counts against the child's size limit, so that a
     * job that was accepted can also be retried.
     */
    static String withoutMark(String id) {
        int start = id.lastIndexOf(MARK);
        return start > 0
                        && id.length() - start <= FREE_MARK_LENGTH
                        && NUMBERED.matcher(id).matches()
                ? id.substring(0, start)
                : id;
    }

    /**
     * Joins the stem and the suffix within the limit on a name. A stem that is too long is cut and ends in its own
     * digest, so that stems with the same start stay distinct.
     */
    private static String fit(String stem, String suffix) {
        int room = Text.MAX_NAME_LENGTH - suffix.length();
        if (stem.codePointCount(0, stem.length()) <= room) {
            return stem + suffix;
        }
        String digest = "-" + UUID.nameUUIDFromBytes(stem.getBytes(UTF_8));
        return stem.substring(0, stem.offsetByCodePoints(0, room - digest.length())) + digest + suffix;
    }
}
