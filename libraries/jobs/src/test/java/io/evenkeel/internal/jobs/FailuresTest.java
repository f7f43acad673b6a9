package io.evenkeel.internal.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FailuresTest {
    @Test
    void oneReasonIsToldApartByLastLinesWithTheCommonestFirst() {
        JsonNode group = onlyGroup(List.of(
                failure("a", "no disk\n"),
                failure("b", "one\nno file\n"),
                failure("c", "two\nno file"),
                failure("d", " ")));

        assertThat(group.path("count").asInt()).isEqualTo(4);
        assertThat(group.path("lastLines").valueStream().map(JsonNode::toString))
                .containsExactly(
                        "{\"line\":\"no file\",\"count\":2,\"ids\":[\"b\",\"c\"]}",
                        "{\"line\":\"no disk\",\"count\":1,\"ids\":[\"a\"]}",
                        "{\"line\":\"\",\"count\":1,\"ids\":[\"d\"]}");
    }

    @Test
    void aThousandDifferentLastLinesAreStillOneGroup() {
        JsonNode group = onlyGroup(IntStream.range(0, 1000)
                .mapToObj(i -> failure("j" + i, "cannot open part " + i))
                .toList());

        assertThat(group.path("count").asInt()).isEqualTo(1000);
        assertThat(group.path("lastLines")).hasSize(10);
    }

    @Test
    void theLastLineIsWhatWasDrawnLast() {
        assertThat(List.of(
                        "10%\r20%\rno disk\n",
                        "no disk\r\n",
                        "20%\r\u001b[K\u001b[1;31mno disk\u001b(B\u001b[0m\n\u001b[?25h\r\u001b[2K",
                        "|\b/\bno disk",
                        "no \u001b]8;;file:///dev\u001b\\disk\u001b]8;;\u0007"))
                .allSatisfy(output -> assertThat(Failures.lastLine(output)).isEqualTo("no disk"));
    }

    private static JsonNode onlyGroup(List<Failures.Failure> failures) {
        List<Failures.Group> groups = Failures.group(failures);
        assertThat(groups).hasSize(1);
        return groups.get(0).toJson();
    }

    private static Failures.Failure failure(String id, String output) {
        return new Failures.Failure(
                id, JobState.FAILED, Optional.of("exit status 1"), Optional.empty(), Optional.of(output));
    }
}
