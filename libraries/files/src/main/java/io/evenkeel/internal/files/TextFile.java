package io.evenkeel.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Text;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A user's text file, gzipped or not, for one reading. This class decodes the file, reports the warnings and errors
 * that the code which parses it finds, and limits the memory that this code may keep.
 */
public final class TextFile {
    private static final int MAX_BYTES = 256 << 20;
    private static final int MAX_SETTINGS_BYTES = 1 << 20;
    private static final int MAX_WARNINGS = 20;

    /** Decoding takes up to five times the file's size for a moment. */
    private static final int HEAP_PER_BYTE = 10;

    /** A parser may keep a third of the heap. The rest is for the text, and for the work that follows. */
    private static final int HEAP_PER_KEPT_BYTE = 3;

    private static final String MORE_HEAP = "; split the file, or give Java more, as with JAVA_OPTS=-Xmx4g";
    private static final char CTRL_Z = 0x1A;
    private static final Pattern FENCE = Pattern.compile("\\s*+(```\\w*+)\\h*+\n");

    private final Path path;
    private final @Nullable Charset encoding;
    private final Consumer<String> warnings;
    private final Set<String> warnedOf = new HashSet<>();
    private final long heap = Runtime.getRuntime().maxMemory();
    private long kept;

    /**
     * @param path {@code -} for standard input
     * @param encoding what the user says that it is; a byte-order mark overrules it
     * @param warnings is given lines that start with the file's name
     */
    public TextFile(Path path, @Nullable Charset encoding, Consumer<String> warnings) {
        this.path = path;
        this.encoding = encoding;
        this.warnings = warnings;
    }

    /**
     * Reads a short file, such as a token file, whose encoding must not be guessed. Anything that would cause a warning
     * is an error.
     */
    public static String read(Path path) {
        return new TextFile(path, null, warning -> {
                    throw new BadInputException(path + ": not valid UTF-8");
                })
                .shortText();
    }

    /** The text, without a byte-order mark and with every line ending in a line feed alone. */
    public String text() {
        return text(unused -> false);
    }

    /**
     * Like {@link #text()}, but a file that is not valid in its encoding is accepted without a warning if the predicate
     * says that only its ASCII characters matter.
     */
    public String text(Predicate<String> onlyAsciiMatters) {
        int limit = (int) Math.min(MAX_BYTES, ((heap / HEAP_PER_BYTE) >> 20) << 20);
        return decode(bytes(limit, limit < MAX_BYTES ? " for this heap" + MORE_HEAP : ""), onlyAsciiMatters);
    }

    String shortText() {
        return decode(bytes(MAX_SETTINGS_BYTES, ""), unused -> false);
    }

    /**
     * Reports a warning, but only the first for each topic, so that a mistake that recurs in a long file gives one
     * line.
     */
    public void warn(String topic, String message) {
        if (warnedOf.size() <= MAX_WARNINGS && warnedOf.add(topic)) {
            warnings.accept(Text.printable(
                    path + ": " + (warnedOf.size() > MAX_WARNINGS ? "further warnings are not shown" : message)));
        }
    }

    /** Counts memory that the reader holds on to, and refuses the file before the heap runs out. */
    public void keep(long bytes) {
        kept += bytes;
        if (kept > heap / HEAP_PER_KEPT_BYTE) {
            throw fault("its content needs more than the limit of a third of the heap of %d MiB%s"
                    .formatted(heap >> 20, MORE_HEAP));
        }
    }

    public BadInputException fault(String cause) {
        return new BadInputException(path + ": " + cause);
    }

    @Override
    public String toString() {
        return path.toString();
    }

    private String decode(byte[] bytes, Predicate<String> onlyAsciiMatters) {
        Optional<Charset> known = Encodings.marked(bytes).or(() -> Optional.ofNullable(encoding));
        Charset charset = known.orElseGet(() -> Encodings.unmarked(bytes));
        OptionalLong badLine = Encodings.firstBadLine(bytes, charset);
        if (badLine.isEmpty()) {
            if (!charset.equals(UTF_8)
                    && !Encodings.isAscii(bytes)
                    && Encodings.firstBadLine(bytes, UTF_8).isEmpty()) {
                warn("encoding", "read as " + charset + ", though it looks like UTF-8");
            }
            return plain(bytes, charset);
        }
        String invalid = "row %d is not valid %s".formatted(badLine.getAsLong(), charset);
        String text = plain(bytes, Encodings.WESTERN);
        if (onlyAsciiMatters.test(text)) {
            return text;
        }
        if (known.isPresent() || !Encodings.looksWestern(text)) {
            throw fault(invalid + "; name the file's encoding with --encoding, or save it as UTF-8");
        }
        warn(
                "encoding",
                invalid + ", so the file is read as " + Encodings.WESTERN + "; if that is wrong, give --encoding");
        return text;
    }

    /**
     * Decodes the bytes, normalises line endings and drops byte-order marks. It works in chunks to avoid extra copies,
     * since the text may be large.
     */
    private static String plain(byte[] bytes, Charset charset) {
        StringBuilder text = new StringBuilder(bytes.length);
        CharBuffer chunk = CharBuffer.allocate(1 << 13);
        int returns = 0;
        try (Reader in = new InputStreamReader(new ByteArrayInputStream(bytes), charset)) {
            while (in.read(chunk.clear()) > 0) {
                for (chunk.flip(); chunk.hasRemaining(); ) {
                    char next = chunk.get();
                    if (next == '\r') {
                        returns++;
                    } else if (next != Encodings.BYTE_ORDER_MARK) { // Files that were joined have marks inside.
                        if (returns > 0 && next != '\n') {
                            text.append("\n".repeat(returns));
                        }
                        text.append(next);
                        returns = 0;
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        unwrap(text);
        return text.toString();
    }

    /** Drops the Ctrl-Z with which old Windows tools end a file, and the code fence around one that was pasted. */
    private static void unwrap(StringBuilder text) {
        int end = text.length();
        while (end > 0 && Character.isWhitespace(text.charAt(end - 1))) {
            end--;
        }
        Matcher fence = FENCE.matcher(text);
        if (end > 0 && text.charAt(end - 1) == CTRL_Z) {
            text.setLength(end - 1);
        } else if (fence.lookingAt()
                && end - 3 >= fence.end()
                && text.substring(end - 4, end).equals("\n```")) {
            text.delete(end - 3, end).delete(fence.start(1), fence.end(1));
        }
    }

    private byte[] bytes(int limit, String advice) {
        try (InputStream in = path.toString().equals("-") ? System.in : Files.newInputStream(path)) {
            byte[] bytes = in.readNBytes(limit + 1);
            boolean gzipped =
                    bytes.length > 2 && ((bytes[0] & 0xFF) | ((bytes[1] & 0xFF) << 8)) == GZIPInputStream.GZIP_MAGIC;
            if (gzipped && bytes.length <= limit) {
                bytes = new GZIPInputStream(new ByteArrayInputStream(bytes)).readNBytes(limit + 1);
            }
            if (bytes.length > limit) {
                throw fault("larger than the limit of %d MiB%s".formatted(limit >> 20, advice));
            }
            String start = new String(bytes, 0, Math.min(4, bytes.length), StandardCharsets.ISO_8859_1);
            if (start.startsWith("PK\3") || start.equals("\320\317\21\340")) {
                throw fault("this is a workbook or a zip archive; save it as CSV");
            }
            return bytes;
        } catch (NoSuchFileException e) {
            throw fault("no such file");
        } catch (AccessDeniedException e) {
            throw fault("permission denied");
        } catch (EOFException e) {
            throw fault("its gzip data is cut short");
        } catch (IOException e) {
            throw fault("cannot be read: " + e.getMessage());
        }
    }
}
