package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.schemas.OutputChunk;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class LogTextTest {
    @Property(tries = 200, seed = "5")
    void chunksFramesAndSlicesKeepEachByteWithItsSource(@ForAll long seed) {
        Random random = new Random(seed);
        LogText text = new LogText();
        List<String> expected = new ArrayList<>();
        for (int count = random.nextInt(20); count > 0; count--) {
            LogSource source = LogSource.values()[random.nextInt(LogSource.values().length)];
            byte[] bytes = new byte[random.nextInt(4)];
            random.nextBytes(bytes);
            text.append(source, bytes);
            expected.addAll(labelled(LogText.of(source, bytes)));
        }
        int to = random.nextInt(text.size() + 1);
        int from = random.nextInt(to + 1);

        assertThat(labelled(LogText.of(text.toChunk(0, true)))).isEqualTo(expected);
        assertThat(labelled(LogText.ofFrames(text.frames()))).isEqualTo(expected);
        assertThat(labelled(new LogText().append(text, from, to))).isEqualTo(expected.subList(from, to));
    }

    @Test
    void aChunkWithNoSpansOrWrongOnesIsMixedAndItsMarkIsFound() {
        String log = "\n" + Outputs.note("7 bytes are left out") + "both";
        for (List<Integer> spans : List.of(List.<Integer>of(), List.of(2, 999), List.of(2, -1), List.of(2, 1, 1))) {
            LogText text = LogText.of(new OutputChunk(0L, UTF_8.encode(log), true, spans));

            assertThat(text.bytes()).asString(UTF_8).isEqualTo(log);
            assertThat(text.bytes(LogSource::isStdout)).asString(UTF_8).isEqualTo("both");
            assertThat(text.has(LogSource.MIXED)).isTrue();
        }
    }

    @Test
    void theMarkOnAResultsOutputIsNoPartOfTheStream() {
        for (int room : List.of(20, 200)) {
            assertThat(LogText.ofTail(Outputs.tail("x".repeat(999), room)).bytes(LogSource::isStdout))
                    .asString(UTF_8)
                    .matches("x+");
        }
    }

    @Test
    void aFrameThatIsCutShortIsRefused() {
        assertThatThrownBy(() -> LogText.ofFrames(new byte[] {1, 0, 0, 0, 2, 'x'}))
                .hasMessageContaining("cut short");
    }

    private static List<String> labelled(LogText text) {
        List<String> labelled = new ArrayList<>();
        text.forEach((source, bytes) -> {
            for (byte next : bytes) {
                labelled.add(source + " " + next);
            }
        });
        return labelled;
    }
}
