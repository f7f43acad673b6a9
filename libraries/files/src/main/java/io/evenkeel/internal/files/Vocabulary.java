package io.evenkeel.internal.files;

import io.evenkeel.internal.text.Text;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The names that a file may use for its columns, fields or settings. It matches them loosely, and suggests the intended
 * name for a misspelt one.
 */
public final class Vocabulary {
    private static final Pattern NOISE = Pattern.compile("[\\h\\v\\u200B_#.-]");

    /** What follows a name in "Cost (s)", "timeout_sec" or "submit time". */
    private static final Pattern SUFFIX =
            Pattern.compile("[(\\[].*|m?s|secs?|seconds|mins?|minutes|hours|time|at|count");

    /** The shortest name that is suggested. A shorter name is one typo away from too many other words. */
    private static final int MIN_LENGTH = 4;

    private static final int LENGTH_FOR_TWO_EDITS = 7;

    private final Map<String, String> byKey = new LinkedHashMap<>();

    public Vocabulary(Collection<String> names) {
        names.forEach(name -> byKey.put(key(name), name));
    }

    /**
     * Returns the known name that matches, ignoring case, spacing and separators. For example, {@code Memory MB} and
     * {@code memory_mb} both give {@code memoryMb}.
     */
    public Optional<String> find(String written) {
        return Optional.ofNullable(byKey.get(key(written)));
    }

    /** Returns a known name of which the written name is probably a misspelling. */
    public Optional<String> suggest(String written) {
        String key = key(written);
        return byKey.entrySet().stream()
                .filter(name -> isNear(key, name.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    /**
     * Maps each of the written names that is known to its proper form. The others are ignored with a warning, unless
     * they are near misses of names that are absent: to go on without those would change the result.
     *
     * @param noun what the file calls them
     */
    Map<String, String> resolve(List<String> written, String noun, TextFile file, String place) {
        Map<String, String> known = new LinkedHashMap<>();
        List<String> unknown = new ArrayList<>();
        for (String name : written) {
            find(name)
                    .ifPresentOrElse(
                            proper -> {
                                if (known.containsValue(proper)) {
                                    throw file.fault(
                                            "%s: the %s %s appears twice".formatted(place, noun, Text.quote(name)));
                                }
                                known.put(name, proper);
                            },
                            () -> unknown.add(name));
        }
        String misses = unknown.stream()
                .flatMap(name -> suggest(name)
                        .filter(meant -> !known.containsValue(meant))
                        .map(meant -> "unknown %s %s (did you mean '%s'?)".formatted(noun, Text.quote(name), meant))
                        .stream())
                .limit(byKey.size())
                .collect(Collectors.joining("; "));
        if (!misses.isEmpty()) {
            throw file.fault(place + ": " + misses);
        }
        unknown.forEach(name -> file.warn(
                noun + " " + name, "%s: the unknown %s %s is ignored".formatted(place, noun, Text.quote(name))));
        return known;
    }

    private static String key(String name) {
        return NOISE.matcher(Normalizer.normalize(Names.start(name), Normalizer.Form.NFKC)
                        .toLowerCase(Locale.ROOT))
                .replaceAll("");
    }

    private static boolean isNear(String written, String name) {
        if (name.length() < MIN_LENGTH || written.length() < MIN_LENGTH - 1 || written.charAt(0) != name.charAt(0)) {
            return false;
        }
        return (written.length() >= MIN_LENGTH && name.startsWith(written))
                || (written.startsWith(name)
                        && SUFFIX.matcher(written.substring(name.length())).matches())
                || isWithin(name.length() < LENGTH_FOR_TWO_EDITS ? 1 : 2, written, name);
    }

    /**
     * Whether the edit distance between two texts is at most {@code edits}. An edit inserts, deletes or replaces a
     * letter, or swaps two adjacent letters.
     */
    private static boolean isWithin(int edits, String one, String other) {
        int same = Arrays.mismatch(one.toCharArray(), other.toCharArray());
        if (same < 0 || same == one.length() || same == other.length()) {
            return Math.abs(one.length() - other.length()) <= edits;
        }
        String left = one.substring(same);
        String right = other.substring(same);
        boolean swapped = left.length() > 1 && right.startsWith("" + left.charAt(1) + left.charAt(0));
        return edits > 0
                && (isWithin(edits - 1, left.substring(1), right)
                        || isWithin(edits - 1, left, right.substring(1))
                        || isWithin(edits - 1, left.substring(1), right.substring(1))
                        || (swapped && isWithin(edits - 1, left.substring(2), right.substring(2))));
    }
}
