package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A list in one CSV cell: words between spaces of any sort. A word that holds spaces is in quotes. */
public final class Words {
    /** A word in double quotes, in single quotes, or bare. */
    private static final Pattern WORD =
            Pattern.compile("\\G[\\s\\h]*+(?:\"([^\"]*+)\"|'([^']*+)'|([^\\s\\h\"'][^\\s\\h]*+))(?=[\\s\\h]|$)");

    /** The first word of {@code --name="a b"}, or of a phrase in a word processor's quotes. */
    private static final Pattern HALF_QUOTED = Pattern.compile("[^=\"']*+=(?:\"[^\"]*+|'[^']*+)|[“„‘][^”“’]*+");

    private Words() {}

    public static List<String> split(String cell) {
        List<String> words = new ArrayList<>();
        int end = 0;
        for (Matcher word = WORD.matcher(cell); word.find(); end = word.end()) {
            String bare = word.group(3);
            if (bare != null && HALF_QUOTED.matcher(bare).matches()) {
                throw new IllegalArgumentException(Text.quote(bare)
                        + " could be a word or the start of one; put straight quotes around the whole word");
            }
            words.add(bare != null ? bare : Objects.requireNonNullElse(word.group(1), word.group(2)));
        }
        if (end < cell.length()) {
            throw new IllegalArgumentException("has a quote that is not closed, or has text after it");
        }
        return words;
    }
}
