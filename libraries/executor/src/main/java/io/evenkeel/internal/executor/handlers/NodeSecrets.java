package io.evenkeel.internal.executor.handlers;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Text;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The secrets that a node has for its commands. Each is read from its file for every attempt, so it can be replaced
 * while the node runs.
 */
public final class NodeSecrets {
    public static final NodeSecrets NONE = new NodeSecrets(Map.of());

    private static final int MAX_BYTES = 32 << 10;

    private final Map<String, Path> files;

    /** Throws {@link IllegalArgumentException} if one cannot be read now. */
    public NodeSecrets(Map<String, Path> files) {
        this.files = new TreeMap<>(files);
        if (files.size() > JobRules.MAX_VARIABLES) {
            throw new IllegalArgumentException("a node may have at most " + JobRules.MAX_VARIABLES + " secrets");
        }
        try {
            valuesOf(files.keySet().stream()
                    .map(name -> Environment.requireSettable("keep a secret in", name))
                    .toList());
        } catch (IOException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    public List<String> names() {
        return List.copyOf(files.keySet());
    }

    Map<String, String> valuesOf(List<String> names) throws IOException {
        Map<String, String> values = new HashMap<>();
        for (String name : names) {
            values.put(name, read(name));
        }
        return values;
    }

    /** No message names the file, because a value that was typed in its place would then be shown. */
    private String read(String name) throws IOException {
        Path file = files.get(name);
        String secret = "the secret " + Text.quote(name);
        if (file == null) {
            throw new IOException("the node does not have " + secret);
        }
        byte[] bytes;
        try (InputStream in = new FileInputStream(file.toFile())) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new IOException(
                    "the file of " + secret + (Files.exists(file) ? " cannot be read" : " does not exist"));
        }
        if (bytes.length > MAX_BYTES) {
            throw new IOException(secret + " is beyond the limit of " + MAX_BYTES + " bytes");
        }
        // Editors add a byte order mark and a last line break, which are no part of the value.
        String value = Buffers.textOf(ByteBuffer.wrap(bytes))
                .filter(text -> text.indexOf('\0') < 0)
                .orElseThrow(() -> new IOException(secret + " is not UTF-8 text, which a variable must be"))
                .replaceFirst("^\\x{FEFF}", "")
                .replaceFirst("(?<![\\r\\n])[\\r\\n]++\\z", "");
        if (value.isBlank()) {
            throw new IOException("the file of " + secret + " is empty");
        }
        return value;
    }
}
