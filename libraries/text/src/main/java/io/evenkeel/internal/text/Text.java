package io.evenkeel.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Pattern;

/**
 * Validates, quotes and shortens users' text, so that it cannot pass for anything else in a message, a log or a
 * terminal.
 */
public final class Text {
    /** The most characters, as Unicode counts them, in the name of a node, a job or the like. */
    public static final int MAX_NAME_LENGTH = 200;

    /** A job's result names a node for each of 1,000 tasks, and must fit in one record. */
    private static final int MAX_NODE_ID_BYTES = 600;

    private static final int MAX_CHARACTER_BYTES = 4;
    private static final int MAX_QUOTED_LENGTH = 80;
    private static final Pattern CONTROL =
            Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}\\u202A-\\u202E\\u2066-\\u2069]");

    private Text() {}

    /** On one line, with control characters spelt out. */
    public static String printable(String text) {
        return CONTROL.matcher(text)
                .replaceAll(found -> "\\\\u%04x".formatted((int) found.group().charAt(0)));
    }

    /** Printable, in quotes, and cut short if long. */
    public static String quote(String text) {
        boolean fits = characters(text) <= MAX_QUOTED_LENGTH;
        return "'" + printable(fits ? text : text.substring(0, text.offsetByCodePoints(0, MAX_QUOTED_LENGTH)) + "...")
                + "'";
    }

    public static int utf8Length(String text) {
        return text.getBytes(UTF_8).length;
    }

    /** As much of the start as fits in this many bytes of UTF-8. */
    public static String head(String text, int maxBytes) {
        byte[] bytes = text.getBytes(UTF_8);
        if (bytes.length <= maxBytes) {
            return text;
        }
        int end = maxBytes;
        while (isContinuation(bytes[end])) {
            end--;
        }
        return new String(bytes, 0, end, UTF_8);
    }

    /** As much of the end as fits in this many bytes of UTF-8. */
    public static String tail(String text, int maxBytes) {
        byte[] bytes = text.getBytes(UTF_8);
        int start = Math.max(0, bytes.length - maxBytes);
        while (start < bytes.length && isContinuation(bytes[start])) {
            start++;
        }
        return start == 0 ? text : new String(bytes, start, bytes.length - start, UTF_8);
    }

    /**
     * Returns the length of the incomplete UTF-8 character at the end of the first {@code length} bytes, or 0 if there
     * is none.
     */
    public static int unfinishedBytes(byte[] bytes, int length) {
        for (int count = 1; count < MAX_CHARACTER_BYTES && count <= length; count++) {
            // A character's first byte has a leading one for each of its bytes, and the others have a single one.
            int ones = Integer.numberOfLeadingZeros(~bytes[length - count] << 24);
            if (ones != 1) {
                return ones > count && ones <= MAX_CHARACTER_BYTES ? count : 0;
            }
        }
        return 0;
    }

    /** Returns the name, or throws {@link IllegalArgumentException} with a message that starts with {@code what}. */
    public static String requireName(String what, String name) {
        if (name.isBlank()) {
            throw new IllegalArgumentException(what + " is empty");
        }
        if (characters(name) > MAX_NAME_LENGTH) {
            throw new IllegalArgumentException(
                    what + " is longer than the limit of " + MAX_NAME_LENGTH + " characters");
        }
        if (!isPrintableAscii(name) && CONTROL.matcher(name).find()) {
            throw new IllegalArgumentException(what + " " + quote(name) + " has a control character");
        }
        return name;
    }

    /** As {@link #requireName}, for the id under which a node joins a pool. */
    public static String requireNodeId(String what, String id) {
        if (utf8Length(requireName(what, id)) > MAX_NODE_ID_BYTES) {
            throw new IllegalArgumentException(
                    what + " is longer than the limit of " + MAX_NODE_ID_BYTES + " bytes of UTF-8");
        }
        return id;
    }

    private static int characters(String text) {
        return text.codePointCount(0, text.length());
    }
    /** A fast path that spares most names the much slower pattern. */
    private static boolean isPrintableAscii(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < ' ' || text.charAt(i) > '~') {
                return false;
            }
        }
        return true;
    }

    private static boolean isContinuation(byte value) {
        return (value & 0xC0) == 0x80;
    }
}
