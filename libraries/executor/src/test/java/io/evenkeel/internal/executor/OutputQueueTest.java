package io.evenkeel.internal.executor;

import static io.evenkeel.internal.jobs.LogSource.STDOUT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class OutputQueueTest {
    private static final Pattern NOTE =
            Pattern.compile("\n?\\[evenkeel: (?:(\\d+) bytes are left out|the output has passed .*?)]\n");

    private final OutputQueue queue = new OutputQueue(64 << 20);
    private final List<String> reports = new ArrayList<>();

    @Test
    void aSilentAttemptSendsNothingAndIsReportedAtOnce() {
        queue.open(assignment(1)).end();
        queue.afterOutput(id(1), () -> reports.add("ended"));

        assertThat(reports).containsExactly("ended");
        assertThat(queue.take(1)).isEmpty();
    }

    @Test
    void aSilentAttemptThatWasStoppedSaysThatItIsOver() {
        OutputQueue.Log log = queue.open(assignment(1));
        queue.onStop(id(1));
        log.end();

        assertThat(queue.take(1)).singleElement().matches(piece -> piece.chunk().getLast());
    }

    @Test
    void reportsWaitInOrderForTheirOwnOutputAndNoOther() throws IOException {
        queue.open(assignment(1)).stream(STDOUT).write(new byte[2 << 20]);
        queue.open(assignment(2)).stream(STDOUT).write('x');
        queue.afterOutput(id(1), () -> reports.add("flood"));
        queue.afterOutput(id(2), () -> reports.add("first"));
        queue.afterOutput(id(2), () -> reports.add("second"));
        List<OutputQueue.Piece> batch = queue.take(64 << 10);
        assertThat(reports).isEmpty();

        queue.onSent(batch);
        assertThat(reports).containsExactly("first", "second");

        queue.setFlowing(false);
        assertThat(reports).endsWith("flood");
        assertThat(queue.isSettled()).isTrue();
    }

    @Test
    void aFloodKeepsItsStartAndItsEnd() throws IOException {
        byte[] all = letters(12 << 20, new Random(1));
        OutputQueue.Log log = queue.open(assignment(1));
        log.stream(STDOUT).write(all);
        String live = text(queue.take(Integer.MAX_VALUE));
        String tail = log.end();
        String rest = text(queue.take(Integer.MAX_VALUE));

        assertThat(live.substring(8 << 20))
                .isEqualTo("\n[evenkeel: the output has passed 8 MiB; its last 1 MiB follows when the attempt ends]\n");
        assertThat(rest.length()).isBetween(1 << 20, (1 << 20) + 20_000);
        assertAccountsFor(live + rest, all);
        assertThat(tail)
                .hasSize(4096)
                .startsWith("[evenkeel: earlier output is left out]\n")
                .endsWith(rest.substring(rest.length() - 4000));
    }

    @Property(tries = 40, seed = "7")
    void inAFullQueueEveryByteIsKeptInItsPlaceOrCounted(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        OutputQueue small = new OutputQueue(128 << 10);
        List<OutputQueue.Log> logs = List.of(small.open(assignment(0)), small.open(assignment(1)));
        byte[] all = letters(1 + random.nextInt(400_000), random);
        List<OutputQueue.Piece> pieces = new ArrayList<>();
        for (int at = 0; at < all.length; ) {
            int length = Math.min(all.length - at, random.nextInt(30_000));
            for (OutputQueue.Log log : logs) {
                log.stream(STDOUT).write(all, at, length);
            }
            at += length;
            pieces.addAll(small.take(random.nextInt(2)));
        }
        logs.forEach(log ->
                assertThat(log.end()).endsWith(new String(all, UTF_8).substring(Math.max(0, all.length - 4000))));
        List<OutputQueue.Piece> held = small.take(Integer.MAX_VALUE);
        assertThat(held.size()).isLessThanOrEqualTo(8 + logs.size());
        pieces.addAll(held);

        pieces.stream()
                .collect(groupingBy(OutputQueue.Piece::attempt))
                .values()
                .forEach(own -> assertAccountsFor(text(own), all));
        assertThat(pieces).filteredOn(piece -> piece.chunk().getLast()).hasSize(2);
    }

    @Property(tries = 30, seed = "11")
    void everyByteKeepsItsSourceAndACutIsAMark(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        OutputQueue small = new OutputQueue(64 << 10);
        OutputQueue.Log log = small.open(assignment(0));
        List<OutputQueue.Piece> pieces = new ArrayList<>();
        for (int writes = 0; writes < 200; writes++) {
            boolean isError = random.nextBoolean();
            String text = (isError ? "E" : "O").repeat(random.nextInt(random.nextBoolean() ? 3 : 9000));
            log.stream(isError ? LogSource.STDERR : STDOUT).write(text.getBytes(UTF_8));
            pieces.addAll(small.take(random.nextInt(20) == 0 ? 1 : 0));
        }
        log.end();
        pieces.addAll(small.take(Integer.MAX_VALUE));

        Map<LogSource, Pattern> expected =
                Map.of(STDOUT, Pattern.compile("O+"), LogSource.STDERR, Pattern.compile("E+"), LogSource.MARK, NOTE);
        assertThat(text(pieces)).contains("left out");
        pieces.forEach(piece -> LogText.of(piece.chunk())
                .forEach((source, bytes) -> assertThat(bytes).asString(UTF_8).matches(expected.get(source))));
    }

    private static void assertAccountsFor(String log, byte[] all) {
        String whole = new String(all, UTF_8);
        int read = 0;
        int place = 0;
        for (MatchResult note : NOTE.matcher(log).results().toList()) {
            assertThat(whole.regionMatches(place, log, read, note.start() - read))
                    .isTrue();
            place += note.start() - read + (note.group(1) == null ? 0 : Integer.parseInt(note.group(1)));
            read = note.end();
        }
        assertThat(log.substring(read).equals(whole.substring(place))).isTrue();
    }

    private static byte[] letters(int count, Random random) {
        byte[] bytes = new byte[count];
        random.nextBytes(bytes);
        for (int i = 0; i < count; i++) {
            bytes[i] = (byte) ('a' + (bytes[i] & 15));
        }
        return bytes;
    }

    private static String text(List<OutputQueue.Piece> pieces) {
        return pieces.stream()
                .map(piece -> new String(piece.chunk().getData().array(), UTF_8))
                .collect(joining());
    }

    private static AttemptId id(int sequence) {
        return AttemptId.of(assignment(sequence));
    }

    private static Assignment assignment(int sequence) {
        Assignment assignment = new Assignment();
        assignment.setJob(Job.newBuilder().setId("j").setType("t").build());
        assignment.setSequence(sequence);
        return assignment;
    }
}
