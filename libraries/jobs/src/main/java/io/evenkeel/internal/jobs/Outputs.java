package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.evenkeel.internal.text.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What those who write an attempt's output and those who read it agree on. */
public final class Outputs {
    private static final String CUT = note("earlier output is left out");

    /** For where the note would take more room than it leaves. */
    private static final String SHORT_CUT = "…";

    private static final Pattern NOTE = Pattern.compile("\n?\\[evenkeel: [^\n]*]\n");

    private Outputs() {}

    /** Of the attempt's records on the output topic. */
    public static String key(String job, long sequence, int task, int attempt) {
        return job + "/" + sequence + "/" + task + "/" + attempt;
    }

    /** A line that Evenkeel puts among a job's own. */
    public static String note(String text) {
        return "[evenkeel: " + text + "]\n";
    }

    /** As much of the end as fits in this many bytes of UTF-8, together with a mark if that is not all. */
    public static String tail(String output, int maxBytes) {
        if (Text.utf8Length(output) <= maxBytes) {
            return output;
        }
        String mark = maxBytes >= 3 * CUT.length() ? CUT : SHORT_CUT;
        int room = maxBytes - Text.utf8Length(mark);
        return room < 0 ? "" : mark + Text.tail(output, room);
    }

    /** The length of the mark with which {@link #tail} began this text, or 0. */
    static int cutMarkBytes(String tail) {
        return Stream.of(CUT, SHORT_CUT)
                .filter(tail::startsWith)
                .mapToInt(Text::utf8Length)
                .sum();
    }

    /** The length of the note with which these bytes begin, or 0. */
    static int leadingNoteBytes(byte[] bytes) {
        Matcher note = NOTE.matcher(new String(bytes, ISO_8859_1));
        return note.lookingAt() ? note.end() : 0;
    }
}
