package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.evenkeel.internal.text.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The keys and marks that the writers and the readers of an attempt's output share. */
public final class Outputs {
    private static final String CUT = note("earlier output is left out");

    /** The mark for a cut when the limit is so small that the full note would take much of it. */
    private static final String SHORT_CUT = "…";

    private static final Pattern NOTE = Pattern.compile("\n?\\[evenkeel: [^\n]*]\n");

    private Outputs() {}

    /** Returns the key of an attempt's records on the output topic. */
    public static String key(String job, long sequence, int task, int attempt) {
        return job + "/" + sequence + "/" + task + "/" + attempt;
    }

    /** A line that Evenkeel puts among a job's own. */
    public static String note(String text) {
        return "[evenkeel: " + text + "]\n";
    }

    /**
     * Returns as much of the end of the output as fits in this many bytes of UTF-8. If anything is cut, the result
     * starts with a mark, which counts against the limit.
     */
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
