package io.evenkeel.internal.gateway.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.schemas.OutputChunk;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;

class ExcerptTest {
    @Test
    void repeatsAreDroppedAndGapsAreNoted() {
        Excerpt excerpt = new Excerpt(1, 0);
        List.of(chunk(0, "abc", false), chunk(0, "abc", false), chunk(10, "xyz", true))
                .forEach(excerpt::add);
        excerpt.conclude("yz");

        assertThat(excerpt.text().bytes())
                .asString(UTF_8)
                .isEqualTo("bc\n[evenkeel: 7 bytes have expired or were lost]\nxyz");
        assertThat(excerpt.nextOffset()).isEqualTo(13);
    }

    @Test
    void aCharacterIsNotSplitBetweenTwoExcerpts() {
        Excerpt excerpt = new Excerpt(0, 0);
        excerpt.add(new OutputChunk(0L, ByteBuffer.wrap("é🚀".getBytes(UTF_8), 0, 5), false, List.of()));

        assertThat(excerpt.text().bytes()).asString(UTF_8).isEqualTo("é");
        assertThat(excerpt.nextOffset()).isEqualTo(2);
    }

    @Test
    void aLogWithNoEndIsConcludedOnceWithTheResult() {
        Excerpt excerpt = new Excerpt(3, 3);
        excerpt.conclude("the end");
        Excerpt again = new Excerpt(excerpt.nextOffset(), 3);
        again.conclude("the end");

        assertThat(excerpt.text().bytes())
                .asString(UTF_8)
                .startsWith("\n[evenkeel: the log breaks off")
                .endsWith("]\nthe end");
        assertThat(again.text().bytes()).isEmpty();
        assertThat(again.isComplete()).isTrue();
    }

    @Test
    void sourcesSurviveAnOffsetWithinAChunkAndNoMarkEntersAStream() {
        Excerpt excerpt = new Excerpt(1, 0);
        excerpt.add(LogText.of(LogSource.STDOUT, "out".getBytes(UTF_8))
                .append(LogSource.STDERR, "err".getBytes(UTF_8))
                .toChunk(0, false));
        excerpt.add(LogText.of(LogSource.STDOUT, "later".getBytes(UTF_8)).toChunk(20, false));
        excerpt.conclude("errlater");

        assertThat(excerpt.text().bytes(LogSource::isStdout)).asString(UTF_8).isEqualTo("utlater");
        assertThat(excerpt.text().bytes(LogSource::isStderr)).asString(UTF_8).isEqualTo("err");
        assertThat(excerpt.text().bytes(LogSource.MARK::equals)).asString(UTF_8).contains("were lost", "breaks off");
    }

    private static OutputChunk chunk(long offset, String text, boolean last) {
        return new OutputChunk(offset, UTF_8.encode(text), last, List.of());
    }
}
