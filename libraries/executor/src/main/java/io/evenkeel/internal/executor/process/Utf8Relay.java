package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import java.io.File;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;

/**
 * Gets text to a program as UTF-8. The JVM encodes it by the locale that it was started in, and without one it turns
 * all that is not ASCII into question marks. Such text then travels as octal escapes to a shell, which decodes it and
 * becomes the program. Each word is quoted whole, so the shell interprets none of it. It travels in variables, because
 * anyone on the machine can read a process's arguments.
 */
final class Utf8Relay {
    private static final String CHUNK_VARIABLE = "EVENKEEL_RELAY_";

    /** Linux takes 128 KiB in one variable, and escapes make text up to five times as long. */
    private static final int CHUNK_BYTES = 16 * 1024;

    private final boolean jvmKeepsText;

    Utf8Relay(boolean jvmKeepsText) {
        this.jvmKeepsText = jvmKeepsText;
    }

    /** Which of the two charsets the JVM uses depends on its version. Windows takes text as it is. */
    static Utf8Relay forThisJvm() {
        return new Utf8Relay(File.separatorChar == '\\'
                || (Charset.defaultCharset().equals(UTF_8) && "UTF-8".equals(System.getProperty("sun.jnu.encoding"))));
    }

    /** Returns a builder with the launch's command, variables and directory. */
    ProcessBuilder builder(Launch launch) {
        ProcessBuilder builder = new ProcessBuilder();
        builder.environment().keySet().retainAll(launch.inherited());
        StringBuilder setUp = new StringBuilder();
        launch.variables().forEach((name, value) -> {
            if (survives(value)) {
                builder.environment().put(name, value);
            } else {
                setUp.append("export " + name + "=" + quote(value) + "; ");
            }
        });
        launch.directory().ifPresent(path -> {
            if (survives(path)) {
                builder.directory(new File(path));
            } else {
                setUp.append("cd " + quote(path) + " || exit; ");
            }
        });
        if (setUp.isEmpty() && launch.command().stream().allMatch(this::survives)) {
            return builder.command(new ArrayList<>(launch.command()));
        }
        String words = launch.command().stream().map(Utf8Relay::quote).collect(joining(" "));
        List<String> names = new ArrayList<>();
        for (String chunk : escaped(setUp + "unset PWD OLDPWD; exec " + words)) {
            String name = CHUNK_VARIABLE + names.size();
            names.add(name);
            builder.environment().put(name, chunk);
        }
        String chunks = names.stream().map(name -> "\"$" + name + "\"").collect(joining(" "));
        return builder.command(
                "/bin/sh", "-c", "eval \"unset " + String.join(" ", names) + "; $(printf %b " + chunks + ")\"");
    }

    private boolean survives(String text) {
        return jvmKeepsText || text.chars().allMatch(character -> character < 0x80);
    }

    private static String quote(String word) {
        return "'" + word.replace("'", "'\\''") + "'";
    }

    private static List<String> escaped(String script) {
        List<String> chunks = new ArrayList<>();
        byte[] bytes = script.getBytes(UTF_8);
        for (int start = 0; start < bytes.length; start += CHUNK_BYTES) {
            StringBuilder chunk = new StringBuilder();
            for (int i = start; i < Math.min(bytes.length, start + CHUNK_BYTES); i++) {
                int octet = Byte.toUnsignedInt(bytes[i]);
                // Every escaped byte has three octal digits, so a digit that follows is not taken for part of it.
                chunk.append(
                        octet >= 0x80 || octet == '\\'
                                ? "\\0" + Integer.toOctalString(octet)
                                : Character.toString(octet));
            }
            chunks.add(chunk.toString());
        }
        return chunks;
    }
}
