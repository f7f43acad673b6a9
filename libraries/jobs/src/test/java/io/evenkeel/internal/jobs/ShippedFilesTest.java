package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShippedFilesTest {
    @Property(tries = 200, seed = "9")
    void anyContentSurvivesJson(@ForAll byte[] bytes, @ForAll String text) {
        Job job = command(Map.of("bytes", ByteBuffer.wrap(bytes), "lib/text", UTF_8.encode(text)))
                .build();

        assertThat(JobJson.read(Json.parse(JobJson.write(job).toString().getBytes(UTF_8))))
                .isEqualTo(job);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".", "..", "../a", "a/../../b", "/etc/x", "a/", "a//b", "..\\a", "C:a", "a\nb", "a\0"})
    void aNameThatCouldLeaveTheDirectoryIsRefused(String name) {
        assertRefused(command(Map.of(name, ByteBuffer.allocate(1))), "must be a relative path");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ["job.sh"]                           | needs the content of 'job.sh'
            {"a": {"base64": "!"}}               | has content for 'a' that is not base64
            {"a": {"base64": "", "mode": "755"}} | needs a string, or an object with only 'base64'
            {"a": null}                          | needs a string
            {"a": "", "a/b": ""}                 | has 'a' both as a file and as a directory
            {"-": ""}, "payload": ""             | has '-', which is the standard input
            """)
    void whatCannotBeWrittenIsRefusedWithItsCause(String files, String cause) {
        String json = "{\"type\": \"command\", \"args\": [\"sh\"], \"files\": " + files + "}";

        assertThatThrownBy(() -> JobJson.read(Json.parse(json.getBytes(UTF_8))))
                .hasMessageStartingWith("field 'files' " + cause);
    }

    @Test
    void filesCountInEveryLimit() {
        assertRefused(command(ofSize(ShippedFiles.MAX_BYTES + 1)), "beyond the limit of 262144");
        assertRefused(command(Map.of("é".repeat(101), ByteBuffer.allocate(0))), "202 bytes in a name");
        assertRefused(
                command(IntStream.range(0, 101).boxed().collect(toMap(String::valueOf, n -> ByteBuffer.allocate(0)))),
                "101 files");
        assertRefused(command(ofSize(1)).setType("sleep"), "only for jobs of the type command");
        assertRefused(command(ofSize(ShippedFiles.MAX_BYTES)).setGang(true).setTasks(16), "over all its tasks");
        assertRefused(
                command(ofSize(ShippedFiles.MAX_BYTES)).setAfter(Collections.nCopies(2000, "p".repeat(150))),
                "with the job's other text");
    }

    @Test
    void filesCountInMemoryAndInRecordsAndAreSentToANodeOnce() {
        Job job = JobRules.check(command(ofSize(ShippedFiles.MAX_BYTES))
                .setTasks(2)
                .setPayload("p".repeat(JobRules.MAX_PAYLOAD_BYTES))
                .build());
        int content = ShippedFiles.MAX_BYTES + JobRules.MAX_PAYLOAD_BYTES;

        assertThat(JobMemory.of(job)).isGreaterThan(content);
        assertThat(JobRules.textLength(job)).isGreaterThan(content);
        assertThat(RecentJobs.isWorthKeeping(command(ofSize(100)).setTasks(2).build()))
                .isTrue();
        assertThat(JobRules.textLength(RecentJobs.abridged(job))).isZero();
    }

    private static void assertRefused(Job.Builder job, String cause) {
        assertThatThrownBy(() -> JobRules.check(job.build()))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining(cause);
    }

    private static Map<String, ByteBuffer> ofSize(int bytes) {
        return Map.of("f", ByteBuffer.allocate(bytes));
    }

    private static Job.Builder command(Map<String, ByteBuffer> files) {
        return Job.newBuilder().setType("command").setArgs(List.of("sh")).setFiles(files);
    }
}
