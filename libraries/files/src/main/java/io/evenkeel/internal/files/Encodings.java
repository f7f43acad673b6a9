package io.evenkeel.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What can be told of a text's encoding from its bytes. */
final class Encodings {
    static final char BYTE_ORDER_MARK = 0xFEFF;
    static final Charset WESTERN = Charset.forName("windows-1252");

    /** UTF-32 comes first because its little-endian mark begins with UTF-16's. */
    private static final List<Charset> MARKED = Stream.of("UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE", "UTF-8")
            .map(Charset::forName)
            .toList();

    /**
     * Matches the garbage that text in another encoding shows when it is decoded as Windows-1252, and that Western text
     * rarely contains.
     */
    private static final Pattern FOREIGN = Pattern.compile(String.join(
            "|",
            // Bytes that stand for nothing, or for signs that nobody types.
            "[\\uFFFD\\x00ƒ†‡ˆ‰˜‚Ÿ¤¦¨¬¯¶¸]",
            // Words in another alphabet.
            "[À-ÿ]{3}|[^\\p{ASCII}\\h]{4}|(?<![^\\p{Punct}\\s])(?!°)[^\\p{ASCII}\\h]{2,3}(?![^\\p{Punct}\\s])",
            // A sign or a capital within a word, as from a DOS, Mac or Central European code page.
            "\\p{L}[^\\p{ASCII}\\p{L}\\h’´–—…·°®™]\\p{L}|\\p{Ll}[\\p{Lu}&&\\P{ASCII}]|[£¥]\\p{L}",
            // UTF-8 among the other bytes.
            "[ÂÃ][^\\p{ASCII}À-ÿ]|â€"));

    private Encodings() {}

    static Optional<Charset> marked(byte[] bytes) {
        return MARKED.stream()
                .filter(charset -> {
                    byte[] mark = String.valueOf(BYTE_ORDER_MARK).getBytes(charset);
                    return bytes.length >= mark.length && Arrays.equals(bytes, 0, mark.length, mark, 0, mark.length);
                })
                .findFirst();
    }

    /**
     * Guesses the encoding of a text with no byte-order mark. Zero bytes in the first character mean UTF-16 or UTF-32,
     * and anything else is taken for UTF-8.
     */
    static Charset unmarked(byte[] bytes) {
        if (bytes.length >= 4 && bytes[1] == 0 && bytes[2] == 0) {
            return Charset.forName(bytes[0] == 0 ? "UTF-32BE" : "UTF-32LE");
        }
        if (bytes.length >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
            return bytes[0] == 0 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        }
        return UTF_8;
    }

    /** The first line that is not valid in this encoding. */
    static OptionalLong firstBadLine(byte[] bytes, Charset charset) {
        CharsetDecoder decoder = charset.newDecoder();
        ByteBuffer in = ByteBuffer.wrap(bytes);
        CharBuffer out = CharBuffer.allocate(1 << 13);
        long line = 1;
        CoderResult result;
        do {
            result = decoder.decode(in, out.clear(), true);
            line += out.flip().chars().filter(c -> c == '\n').count();
        } while (result.isOverflow());
        return result.isError() ? OptionalLong.of(line) : OptionalLong.empty();
    }

    static boolean isAscii(byte[] bytes) {
        return IntStream.range(0, bytes.length).allMatch(index -> bytes[index] >= 0);
    }

    /** Whether text that was decoded as {@link #WESTERN} is plausible in that encoding. */
    static boolean looksWestern(String text) {
        // The pattern is slow, so it sees only the surroundings of the few characters that matter.
        Matcher foreign = FOREIGN.matcher(text).useTransparentBounds(true);
        return IntStream.range(0, text.length())
                .filter(at -> text.charAt(at) == 0 || text.charAt(at) > Byte.MAX_VALUE)
                .noneMatch(at -> foreign.region(Math.max(0, at - 1), Math.min(text.length(), at + 4))
                        .find());
    }
}
