package io.evenkeel.internal.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.files.BadInputException;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Recovers the process's arguments and {@code EVENKEEL_*} variables as they were typed. The JVM decodes them by its
 * locale, and without a locale it loses every character that is not ASCII. On Linux, the original bytes are then read
 * from {@code /proc/self} as UTF-8. Text that cannot be recovered is refused with a {@link BadInputException}.
 */
final class Invocation {
    private static final char LOST = '\uFFFD';

    private Invocation() {}

    static List<String> arguments(List<String> decoded) {
        List<String> arguments = new ArrayList<>(decoded);
        if (decoded.stream().anyMatch(Invocation::isDamaged)) {
            List<String> raw = raw("cmdline");
            for (int i = 0; i < decoded.size(); i++) {
                // The JVM's own options come first.
                int place = raw.size() - decoded.size() + i;
                arguments.set(i, recover("argument " + (i + 1), decoded.get(i), place < 0 ? "" : raw.get(place)));
            }
        }
        return arguments;
    }

    static Map<String, String> environment(Map<String, String> decoded) {
        Map<String, String> environment = new HashMap<>(decoded);
        decoded.forEach((name, value) -> {
            if (name.startsWith("EVENKEEL_") && isDamaged(value)) {
                String raw = raw("environ").stream()
                        .filter(entry -> entry.startsWith(name + "="))
                        .map(entry -> entry.substring(name.length() + 1))
                        .findFirst()
                        .orElse("");
                environment.put(name, recover(name, value, raw));
            }
        });
        return environment;
    }

    private static boolean isDamaged(String text) {
        return text.indexOf(LOST) >= 0;
    }

    private static String recover(String what, String decoded, String raw) {
        if (!isDamaged(decoded)) {
            return decoded;
        }
        // The raw and the decoded text differ if the JVM took its arguments from a file.
        if (raw.isEmpty() || !asciiOf(raw).equals(asciiOf(decoded))) {
            throw new BadInputException(what + " cannot be read in this locale; set LC_ALL to one with UTF-8");
        }
        try {
            return UTF_8.newDecoder().decode(ISO_8859_1.encode(raw)).toString();
        } catch (CharacterCodingException e) {
            throw new BadInputException(what + " is not text in UTF-8, or in the locale's encoding");
        }
    }

    private static String asciiOf(String text) {
        return text.replaceAll("\\P{ASCII}", "");
    }

    /** Reads the NUL-separated entries of a file in {@code /proc/self}, with one character for each byte. */
    private static List<String> raw(String file) {
        try {
            List<String> entries = List.of(
                    Files.readString(Path.of("/proc/self", file), ISO_8859_1).split("\0", -1));
            return entries.subList(0, entries.size() - 1);
        } catch (IOException notLinux) {
            return List.of();
        }
    }
}
