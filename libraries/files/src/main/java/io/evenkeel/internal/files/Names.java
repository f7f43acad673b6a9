package io.evenkeel.internal.files;

import io.evenkeel.internal.text.Text;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Tracks the names by which one file groups things, such as queues and kinds. A typo in a name would silently make two
 * groups, so this class warns of names that look alike.
 */
public final class Names {
    private static final int MAX_REMEMBERED = 10_000;
    private static final Pattern SPACE = Pattern.compile("\\p{Zs}");
    private static final Pattern UNSEEN = Pattern.compile("[\\u00A0\\u202F\\u200B\\u0300-\\u036F]");
    private static final Pattern SLIP = Pattern.compile("[\\h\\u200B]|\\.$");

    private final TextFile file;
    private final Map<String, String> byLook = new HashMap<>();

    public Names(TextFile file) {
        this.file = file;
    }

    /** The name as a keyboard types it: with ordinary spaces, and each accent joined to its letter. */
    public static String canonical(String name) {
        return name.length() > 2 * Text.MAX_NAME_LENGTH
                ? name
                : SPACE.matcher(Normalizer.normalize(name, Normalizer.Form.NFC)).replaceAll(" ");
    }

    /**
     * Warns if an earlier name for the same sort of thing differs from this one only in case, spacing, Unicode form or
     * a final dot.
     */
    public void note(String place, String what, String name) {
        String folded = Normalizer.normalize(start(name), Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
        String look = what + ":" + SLIP.matcher(folded).replaceAll("");
        String earlier = byLook.size() < MAX_REMEMBERED ? byLook.putIfAbsent(look, name) : byLook.get(look);
        if (earlier != null && !earlier.equals(name)) {
            file.warn(
                    look,
                    "%s: the %s %s is not the same as %s above"
                            .formatted(place, what, Text.quote(name), Text.quote(earlier)));
        }
    }

    /** Describes the first character that makes a text differ from one that looks the same. */
    static Optional<String> unseenCharacter(String text) {
        return UNSEEN.matcher(text)
                .results()
                .findFirst()
                .map(found -> found.group().codePointAt(0))
                .map(point -> "the character U+%04X (%s)"
                        .formatted(point, Character.getName(point).toLowerCase(Locale.ROOT)));
    }
    /**
     * Cuts a text to a length that is enough for any valid name, because normalising a long run of accents takes
     * quadratic time.
     */
    static String start(String text) {
        return text.substring(0, Math.min(text.length(), 2 * Text.MAX_NAME_LENGTH));
    }
}
