package io.evenkeel.internal.files;

import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A file of {@code name=value} lines. It has the syntax of {@link Properties}, and also takes what people write who do
 * not know that syntax: a comment after a value, quotes around it, and single backslashes. No message repeats a value.
 */
public final class SettingsFile {
    /** One setting, in the order of the file. Its value may be empty. */
    public record Setting(int line, String name, String value) {}

    private static final Pattern IGNORED = Pattern.compile("[\\h\\f]*+(?:[#!;].*+)?", Pattern.DOTALL);
    private static final Pattern SETTING =
            Pattern.compile("[\\h\\f]*+([^=:\\h\\f]*+)[\\h\\f]*+([=:]?)[ \\t\\f]*+(.*+)", Pattern.DOTALL);
    private static final Pattern QUOTED = Pattern.compile("([\"'])(.*)\\1");
    private static final Pattern QUOTED_THEN_COMMENT = Pattern.compile("(\"[^\"]*+\"|'[^']*+')\\h++#.*+");

    /** A number, a duration or a truth value, after which a # can only start a comment. */
    private static final Pattern PLAIN_THEN_COMMENT =
            Pattern.compile("(?i)([\\d.]++[a-z]{0,2}|true|false)\\h++[#;].*+");

    private static final Pattern COMMENT = Pattern.compile("\\h#(?:\\h|$)");
    private static final Pattern PERHAPS_COMMENT = Pattern.compile("\\h#");

    /** Settings whose values may hold anything at all. */
    private static final Pattern SECRET =
            Pattern.compile("(?i)(password|secret|token|jaas.config|user.info|credentials|auth|header|key)$");

    private static final Pattern PATH = Pattern.compile("(?i)(location|dirs?|path|file)$");
    private static final Pattern ESCAPE = Pattern.compile("\\\\(?:u\\p{XDigit}{4}|[^\\p{L}\\d]|$)");
    private static final Pattern ESCAPE_OR_CONTROL = Pattern.compile(ESCAPE.pattern() + "|\\\\[nrt]");
    private static final Pattern NETWORK_PATH = Pattern.compile("(?:^|=)\\\\\\\\\\w[^\\\\]*+$");

    private final TextFile file;

    /**
     * Whether the file holds Kafka properties. Kafka's own tools read such a file too, and the certificates in it have
     * escaped line breaks.
     */
    private final boolean forKafka;

    private SettingsFile(TextFile file, boolean forKafka) {
        this.file = file;
        this.forKafka = forKafka;
    }

    /** The settings of a {@code --config} file. */
    public static List<Setting> read(TextFile file) {
        return new SettingsFile(file, false).settings();
    }

    /**
     * Properties for Kafka, which would silently ignore a name that is spelt wrongly.
     *
     * @param known Kafka's own names; plug-ins may have others
     */
    public static Map<String, String> readForKafka(TextFile file, Collection<String> known) {
        Vocabulary vocabulary = new Vocabulary(known);
        Map<String, String> properties = new HashMap<>();
        for (Setting setting : new SettingsFile(file, true).settings()) {
            String name = vocabulary.find(setting.name()).orElse(setting.name());
            if (!known.contains(name)) {
                vocabulary
                        .suggest(name)
                        .ifPresent(meant -> file.warn(
                                name,
                                "line %d: Kafka does not know %s (did you mean '%s'?)"
                                        .formatted(setting.line(), Text.quote(name), meant)));
            }
            String earlier = properties.put(name, setting.value());
            if (earlier != null && !earlier.equals(setting.value())) {
                warnOfRepeat(file, setting);
            }
        }
        return properties;
    }

    public static void warnOfRepeat(TextFile file, Setting last) {
        file.warn(
                "repeat " + last.name(),
                "line %d: %s is set again, and only its last value counts"
                        .formatted(last.line(), Text.quote(last.name())));
    }

    private List<Setting> settings() {
        List<Setting> settings = new ArrayList<>();
        for (ListIterator<String> lines = file.shortText().lines().toList().listIterator(); lines.hasNext(); ) {
            String line = lines.next();
            int number = lines.nextIndex();
            Matcher parts = SETTING.matcher(line);
            if (IGNORED.matcher(line).matches() || !parts.matches()) {
                continue;
            }
            String name = parts.group(1);
            if (parts.group(2).isEmpty() && parts.group(3).isEmpty()) {
                file.warn("no value", "line " + number + " has no value; write name=value");
            }
            StringBuilder written = new StringBuilder();
            String piece = parts.group(3);
            while (continues(name, piece)) {
                written.append(piece, 0, piece.length() - 1);
                piece = lines.hasNext() ? lines.next().stripLeading() : "";
            }
            settings.add(new Setting(number, name, value(new Setting(number, name, written + piece))));
        }
        return settings;
    }

    /** A backslash at the end joins the next line to this, unless it ends a path that has single backslashes. */
    private boolean continues(String name, String piece) {
        int end = piece.length();
        while (end > 0 && piece.charAt(end - 1) == '\\') {
            end--;
        }
        return (piece.length() - end) % 2 == 1
                && (piece.endsWith(" \\") || piece.endsWith(",\\") || onlyEscapes(name, piece));
    }

    private String value(Setting written) {
        String value = withoutComment(written);
        Names.unseenCharacter(value)
                .ifPresent(found -> warn(
                        written,
                        "has " + (isSecret(written) ? "a no-break space or another unseen character" : found)
                                + ", which is kept as it is"));
        if (onlyEscapes(written.name(), value)) {
            if (NETWORK_PATH.matcher(value).find()) {
                warn(written, "has two backslashes, which stand for one; write four to get two");
            }
            value = unescape(value);
        }
        Matcher quoted = QUOTED.matcher(value.strip());
        if (quoted.matches() && forKafka && isSecret(written)) {
            warn(written, "is in quotes, which Kafka takes for part of it");
        } else if (quoted.matches()) {
            return quoted.group(2);
        }
        return value.strip();
    }

    private String withoutComment(Setting written) {
        String value = written.value().strip();
        Matcher before = QUOTED_THEN_COMMENT.matcher(value);
        if (!isSecret(written)
                && (before.matches() || before.usePattern(PLAIN_THEN_COMMENT).matches())) {
            return before.group(1);
        }
        if (QUOTED.matcher(value).matches() || value.endsWith(";")) {
            return written.value();
        }
        Matcher comment = COMMENT.matcher(" " + value);
        if (!isSecret(written) && comment.find()) {
            return value.substring(0, comment.start());
        }
        if (PERHAPS_COMMENT.matcher(value).find()) {
            warn(written, "has a #, which is taken for part of it; put a comment on a line of its own");
        }
        return written.value();
    }

    /**
     * Whether every backslash in the value starts a plausible escape. If any does not, as in a Windows path, all of
     * them are taken literally.
     */
    private boolean onlyEscapes(String name, String value) {
        Pattern escape = forKafka && !PATH.matcher(name).find() ? ESCAPE_OR_CONTROL : ESCAPE;
        return !escape.matcher(value).replaceAll("").contains("\\");
    }

    private static boolean isSecret(Setting setting) {
        return SECRET.matcher(setting.name()).find();
    }

    private static String unescape(String value) {
        if (!value.contains("\\")) {
            return value;
        }
        Properties properties = new Properties();
        try {
            properties.load(new StringReader("value=" + value));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return properties.getProperty("value", "");
    }

    private void warn(Setting setting, String doubt) {
        file.warn(
                setting.name() + doubt,
                "line %d: the value of %s %s".formatted(setting.line(), Text.quote(setting.name()), doubt));
    }
}
