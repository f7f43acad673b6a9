package io.evenkeel.internal.executor.programs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AnswerReaderTest {
    private static final List<String> PIECES = List.of(
            "{",
            "}",
            "[",
            "]",
            ":",
            ",",
            "\n",
            "\n",
            " ",
            "\r",
            "\"",
            "\\",
            "\0",
            "\\ud800",
            "null",
            "1e99999",
            "\"outcome\"",
            "\"succeeded\"",
            "\"reply\"",
            "\"replyBase64\"",
            "\"job\"",
            "\"QQ==\"",
            "é",
            "{\"outcome\":\"succeeded\"",
            "{\"outcome\":\"failed\"}\n",
            "[".repeat(100));

    /** All that a reader made of some output. */
    private static final class Heard implements AnswerReader.Listener {
        final List<String> answers = new ArrayList<>();
        final ByteArrayOutputStream log = new ByteArrayOutputStream();

        @Override
        public void onAnswer(Answer answer) {
            answers.add(answer.completion().failure().orElse("ok")
                    + answer.reply().map(reply -> " " + UTF_8.decode(reply)).orElse(""));
        }

        @Override
        public void onLog(byte[] bytes, int from, int length) {
            log.write(bytes, from, length);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {"outcome": "succeeded"}                                 | ok
            `  {"outcome": "SUCCEEDED", "reply": null, "more": [1]}` | ok
            {"reply": "a\\u0062", "outcome": "succeeded"}             | ok ab
            {"outcome": "succeeded", "reply": {"n": [1, 2]}}         | ok {"n": [1, 2]}
            {"outcome": "succeeded", "reply": 7}                     | ok 7
            {"outcome": "succeeded", "replyBase64": "QQ=="}          | ok A
            {"outcome": "failed", "reason": "busy"}                  | busy
            {"outcome": "rejected"}                                  | its program answered 'rejected'
            {"outcome": "done"}                                      | failed or rejected, not 'done'
            {"reply": "a"}                                           | malformed: it has no 'outcome'
            {"outcome": "succeeded", "replyBase64": "*"}             | its 'replyBase64' is not Base64
            {"outcome": "succeeded", "reply": "\\ud800"}              | send bytes as 'replyBase64'
            {"outcome": "succeeded"}{"outcome": "failed"}            | each answer needs a line of its own
            {"outcome": "succeeded", "outcome": "failed"}            | Duplicate field 'outcome'
            """)
    void anAnswerIsReadOrItsFaultIsNamed(String line, String expected) {
        for (String output : List.of(line, line + "\r\n", "\uFEFF" + line + "\n")) {
            assertThat(read(output.getBytes(UTF_8), () -> 5).answers)
                    .singleElement()
                    .asString()
                    .endsWith(expected);
        }
    }

    @Test
    void otherLinesGoToTheLog() {
        String output = "loading\n\n  50%\r100%\n{\"level\": \"info\"}\n{no JSON\nsent {\"outcome\": \"failed\"}\n";

        Heard heard = read(output.getBytes(UTF_8), () -> 3);

        assertThat(heard.answers).isEmpty();
        assertThat(heard.log.toString(UTF_8)).isEqualTo(output);
    }

    @Test
    void randomOutputIsReadAlikeInAnyChunksAndNeverHidesTheNextAnswer() {
        for (int seed = 0; seed < 10_000; seed++) {
            Random random = new Random(seed);
            ByteArrayOutputStream output = new ByteArrayOutputStream();
            for (int left = random.nextInt(30); left > 0; left--) {
                output.writeBytes(
                        random.nextInt(20) == 0
                                ? new byte[] {(byte) random.nextInt()}
                                : PIECES.get(random.nextInt(PIECES.size())).getBytes(UTF_8));
            }
            output.writeBytes("\n{\"outcome\": \"succeeded\", \"reply\": \"last\"}\n".getBytes(UTF_8));

            Heard whole = read(output.toByteArray(), output::size);
            Heard divided = read(output.toByteArray(), () -> 1 + random.nextInt(9));

            assertThat(divided.answers)
                    .as("seed %d", seed)
                    .isEqualTo(whole.answers)
                    .endsWith("ok last");
            assertThat(divided.log.toByteArray()).as("seed %d", seed).isEqualTo(whole.log.toByteArray());
        }
    }

    @ParameterizedTest
    @ValueSource(chars = {'{', ' ', 'x'})
    void aLineWithoutEndTakesBoundedMemory(char character) {
        Heard heard = read(
                String.valueOf(character)
                        .repeat(3 * AnswerReader.MAX_LINE_BYTES)
                        .getBytes(UTF_8),
                () -> 50_000);

        assertThat(heard.answers).hasSize(character == '{' ? 1 : 0).allMatch(answer -> answer.contains("too long"));
    }

    private static Heard read(byte[] output, IntSupplier chunkSize) {
        Heard heard = new Heard();
        AnswerReader reader = new AnswerReader(heard);
        for (int from = 0; from < output.length; ) {
            byte[] chunk = Arrays.copyOfRange(output, from, Math.min(output.length, from + chunkSize.getAsInt()));
            reader.append(chunk, chunk.length);
            assertThat(reader.bytes()).isLessThanOrEqualTo(AnswerReader.MAX_LINE_BYTES);
            from += chunk.length;
        }
        reader.finish();
        return heard;
    }
}
