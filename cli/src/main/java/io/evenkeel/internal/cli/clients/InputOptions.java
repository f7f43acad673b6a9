package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.ShippedFiles;
import io.evenkeel.internal.text.Text;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** What {@code run} sends along with its command: files, and its own standard input. Every byte arrives as it is. */
final class InputOptions {
    private static final Path STANDARD_INPUT = Path.of("/dev/stdin");
    private static final int FILE_TYPE_BITS = 0xF000;
    private static final int CHARACTER_DEVICE = 0x2000;

    @Option(names = "--stdin", description = "Read standard input to its end, and give it to the command.")
    private boolean stdin;

    @Option(
            names = "--file",
            paramLabel = "PATH",
            description =
                    "A small file that the command finds in its working directory, by its name alone; repeatable.")
    private List<Path> paths = new ArrayList<>();

    /** Sets the job's {@code payload} and {@code files}. Throws {@link BadInputException}. */
    void addTo(ObjectNode job) {
        Map<String, ByteBuffer> files = new HashMap<>();
        for (Path path : new LinkedHashSet<>(paths)) {
            String name = String.valueOf(path.getFileName());
            if (name.equals(ShippedFiles.STANDARD_INPUT)) {
                throw new BadInputException("--file cannot be named '-'; use --stdin for standard input");
            }
            if (files.put(name, read(path)) != null) {
                throw new BadInputException("--file is given two files with the name " + Text.quote(name));
            }
        }
        if (stdin) {
            addStandardInput(job, files);
        }
        if (!files.isEmpty()) {
            job.set("files", ShippedFiles.toJson(files));
        }
    }

    /**
     * Whether a pipe or a file on standard input holds bytes that are not passed on. It neither reads nor waits, and
     * what is typed ahead at a terminal does not count.
     */
    boolean dropsInput() {
        try {
            return !stdin
                    && ((int) Files.getAttribute(STANDARD_INPUT, "unix:mode") & FILE_TYPE_BITS) != CHARACTER_DEVICE
                    // Avoid System.in, whose lock may be held by a thread that is reading it.
                    && new FileInputStream(FileDescriptor.in).available() > 0
                    && !wasClosed();
        } catch (IOException | UnsupportedOperationException | IllegalArgumentException cannotTell) {
            return false;
        }
    }

    /**
     * Adds standard input to the job. Text that fits becomes the payload, which nodes of every release support.
     * Anything else becomes the file {@code -}.
     */
    private static void addStandardInput(ObjectNode job, Map<String, ByteBuffer> files) {
        if (job.has("payload")) {
            throw new BadInputException("--stdin and --payload cannot both be the command's standard input");
        }
        try {
            ByteBuffer input = read("standard input", wasClosed() ? InputStream.nullInputStream() : System.in);
            ShippedFiles.asText(input)
                    .filter(text -> input.remaining() <= JobRules.MAX_PAYLOAD_BYTES)
                    .ifPresentOrElse(
                            text -> job.put("payload", text), () -> files.put(ShippedFiles.STANDARD_INPUT, input));
        } catch (IOException e) {
            throw new BadInputException("standard input cannot be read: " + e.getMessage());
        }
    }

    /**
     * Whether the process started with standard input closed. In that case the first file that the JVM opened,
     * {@code lib/modules}, has taken its descriptor.
     */
    private static boolean wasClosed() {
        try {
            return Files.isSameFile(STANDARD_INPUT, Path.of(System.getProperty("java.home"), "lib", "modules"));
        } catch (IOException cannotTell) {
            return false;
        }
    }

    private static ByteBuffer read(Path path) {
        String what = "--file " + Text.quote(path.toString());
        if (Files.isDirectory(path)) {
            throw new BadInputException(what + " is a directory; name each file, or send an archive");
        }
        try (InputStream in = Files.newInputStream(path)) {
            return read(what, in);
        } catch (NoSuchFileException e) {
            throw new BadInputException(what + ": there is no such file");
        } catch (AccessDeniedException e) {
            throw new BadInputException(what + ": permission denied");
        } catch (IOException e) {
            throw new BadInputException(what + " cannot be read: " + e.getMessage());
        }
    }

    private static ByteBuffer read(String what, InputStream in) throws IOException {
        byte[] bytes = in.readNBytes(ShippedFiles.MAX_BYTES + 1);
        if (bytes.length > ShippedFiles.MAX_BYTES) {
            throw new BadInputException(("%s is beyond the limit of %d KiB, so nothing was submitted; put"
                            + " large data where the nodes can read it")
                    .formatted(what, ShippedFiles.MAX_BYTES >> 10));
        }
        return ByteBuffer.wrap(bytes);
    }
}
