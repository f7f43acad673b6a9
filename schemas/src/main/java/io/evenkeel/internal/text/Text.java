package io.evenkeel.internal.text;

import java.util.regex.Pattern;

/** Keeps users' text from passing for anything else in a message, a log or a terminal. */
public final class Text {
    /** The most characters in the name of a node, a job or the like. */
    public static final int MAX_NAME_LENGTH = 200;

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
        boolean fits = text.length() <= MAX_QUOTED_LENGTH;
        return "'" + printable(fits ? text : text.substring(0, MAX_QUOTED_LENGTH) + "...") + "'";
    }

    /** Returns the name, or throws {@link IllegalArgumentException} with a message that starts with {@code what}. */
    public static String requireName(String what, String name) {
        if (name.isBlank()) {
            throw new IllegalArgumentException(what + " is empty");
        }
        if (name.length() > MAX_NAME_LENGTH) {
            throw new IllegalArgumentException(
                    what + " is longer than the limit of " + MAX_NAME_LENGTH + " characters");
        }
        if (CONTROL.matcher(name).find()) {
            throw new IllegalArgumentException(what + " " + quote(name) + " has a control character");
        }
        return name;
    }
}
