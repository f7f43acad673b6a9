package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FeedCommandTest {
    private static final String SHELL = "/bin/sh";

    private final ByteArrayOutputStream log = new ByteArrayOutputStream();

    @Test
    void theValueGoesInAndStandardOutputAloneComesBackByteForByte() {
        byte[] value = new byte[JobRules.MAX_REPLY_BYTES];
        new Random(1).nextBytes(value);

        assertThat(run("echo before >&2; cat", record().setValue(ByteBuffer.wrap(value)))
                        .reply())
                .contains(ByteBuffer.wrap(value));
        assertThat(log.toString(UTF_8)).isEqualTo("before\n");
        assertThat(run("cat", record()).reply()).contains(ByteBuffer.allocate(0));
    }

    @Test
    void aReplyBeyondTheLimitIsRefusedAndAFailureHasNone() {
        Completion large = run("head -c 3000000 /dev/zero", record());
        assertThat(large.failure().orElseThrow()).contains("beyond the limit");
        assertThat(large.isRetriable()).isFalse();

        Completion failed = run("echo half; exit 3", record());
        assertThat(failed.failure()).contains("exit status 3");
        assertThat(failed.reply()).isEmpty();
    }

    @Test
    void variablesTellThePlaceAndTheKeyAndWithoutRepliesAllOutputIsLogged() {
        String script = "echo $EVENKEEL_RECORD_TOPIC $EVENKEEL_RECORD_PARTITION $EVENKEEL_RECORD_OFFSET"
                + " ${EVENKEEL_RECORD_KEY-none} ${EVENKEEL_RECORD_KEY_BASE64-none} $EVENKEEL_RECORD_KEY_SIZE";
        Stream.of(
                        UTF_8.encode("é"),
                        ByteBuffer.wrap(new byte[] {-1}),
                        ByteBuffer.allocate(1),
                        ByteBuffer.allocate(200_000),
                        null)
                .forEach(key -> run(script, record().setReplies(null).setKey(key)));

        assertThat(log.toString(UTF_8).lines())
                .containsExactly(
                        "orders 2 7 é w6k= 2",
                        "orders 2 7 none /w== 1",
                        "orders 2 7 none AA== 1",
                        "orders 2 7 none none 200000",
                        "orders 2 7 none none -1");
    }

    private static FeedRecord.Builder record() {
        return FeedRecord.newBuilder()
                .setTopic("orders")
                .setPartition(2)
                .setOffset(7)
                .setReplies("out");
    }

    private Completion run(String script, FeedRecord.Builder record) {
        Job job = Job.newBuilder()
                .setType(JobRules.COMMAND)
                .setArgs(List.of(SHELL, "-c", script))
                .setRecord(record.build())
                .build();
        return TestAttempt.commands(CommandLimits.STRICT, SHELL)
                .run(new TestAttempt(job, Map.of(), log))
                .completion();
    }
}
