package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A job's {@code files}: their limits, the names that they may have, and how their content is written. */
public final class ShippedFiles {
    /** The name of the file that is the command's standard input, and is not put in its directory. */
    public static final String STANDARD_INPUT = "-";

    public static final int MAX_COUNT = 100;

    /** The most bytes in all of a job's files together. */
    public static final int MAX_BYTES = 256 << 10;

    /** No more than any usual file system takes for one part of a path. */
    private static final int MAX_NAME_BYTES = 200;

    private static final Pattern DRIVE = Pattern.compile("[A-Za-z]:");

    /** Control characters that make content count as binary. JSON would escape each of them as six characters. */
    private static final Pattern BINARY = Pattern.compile("[\\p{Cc}&&[^\t\r\n]]");

    private ShippedFiles() {}

    /** Throws {@link InvalidJobException} unless they are within the limits, and each stays within its directory. */
    public static void check(Job job) {
        Map<String, ByteBuffer> files = job.getFiles();
        if (files.isEmpty()) {
            return;
        }
        if (!job.getType().equals(JobRules.COMMAND)) {
            throw InvalidJobException.of("files", "is only for jobs of the type command");
        }
        JobRules.size("files", files.size(), MAX_COUNT, "files");
        JobRules.size(
                "files",
                files.values().stream().mapToLong(ByteBuffer::remaining).sum(),
                MAX_BYTES,
                "bytes");
        for (String name : files.keySet()) {
            checkName(name);
            if (files.keySet().stream().anyMatch(other -> other.startsWith(name + "/"))) {
                throw InvalidJobException.of("files", "has " + Text.quote(name) + " both as a file and as a directory");
            }
        }
        if (files.containsKey(STANDARD_INPUT) && job.getPayload().isPresent()) {
            throw InvalidJobException.of("files", "has '-', which is the standard input, and so is the payload");
        }
    }

    /** The names of those that go in the attempt's directory, in order. */
    public static List<String> names(Job job) {
        return job.getFiles().keySet().stream()
                .filter(name -> !name.equals(STANDARD_INPUT))
                .sorted()
                .toList();
    }

    /** What they add to a record, with their names. */
    static long bytesOf(Job job) {
        long bytes = 0;
        for (Map.Entry<String, ByteBuffer> file : job.getFiles().entrySet()) {
            bytes += Text.utf8Length(file.getKey()) + file.getValue().remaining();
        }
        return bytes;
    }

    /** The content as a string, unless it is not UTF-8 or has other control characters than text has. */
    public static Optional<String> asText(ByteBuffer content) {
        try {
            return Optional.of(UTF_8.newDecoder().decode(content.duplicate()).toString())
                    .filter(text -> !BINARY.matcher(text).find());
        } catch (CharacterCodingException binary) {
            return Optional.empty();
        }
    }

    /** Each file is a string, or else an object with {@code base64}. */
    public static JsonNode toJson(Map<String, ByteBuffer> files) {
        ObjectNode json = Json.object();
        new TreeMap<>(files)
                .forEach((name, content) -> asText(content)
                        .ifPresentOrElse(
                                text -> json.put(name, text),
                                () -> json.putObject(name).put("base64", base64(content))));
        return json;
    }

    private static String base64(ByteBuffer content) {
        return UTF_8.decode(Base64.getEncoder().encode(content.duplicate())).toString();
    }

    private static void checkName(String name) {
        JobRules.size("files", Text.utf8Length(name), MAX_NAME_BYTES, "bytes in a name");
        if (name.contains("\\")
                || DRIVE.matcher(name).lookingAt()
                || !Text.printable(name).equals(name)
                || Stream.of(name.split("/", -1)).anyMatch(part -> part.isBlank() || part.matches("\\.\\.?"))) {
            throw InvalidJobException.of(
                    "files",
                    "has the name " + Text.quote(name) + ", which must be a relative path such as job.sh or"
                            + " lib/util.py, with no part that is '.' or '..', and no backslash or control character");
        }
    }
}
