package io.evenkeel.internal.scheduling.logs;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Obstacle;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BookmarkTest implements LossListener {
    private static final long HOUR = 3_600_000;
    private static final int EPOCH = 4;

    private final PoolState state = new PoolState();
    private final List<String> heard = new ArrayList<>();
    private PoolClock clock;
    private Positions positions;

    /** The feed began behind one record of 9 o'clock, and has taken in those of 2 and 3 o'clock. It is 3 o'clock. */
    @BeforeEach
    void takeInTwo() {
        takeOffice("ledger");
        feed().follow(new TopicLayout("first", 2), new Start(Map.of(0, 1L), 0));
        answer("first", List.of(log(0, 9, 2, 3), log(0, 1, 2)));
        feed().onTakenIn(0, 1, EPOCH, 2 * HOUR);
        feed().onTakenIn(0, 2, EPOCH, 3 * HOUR);
        feed().onTakenIn(1, 0, EPOCH, HOUR);
        commit();
    }

    @Test
    void anUnchangedLogIsReadFromThePositionWhateverItsTimestampsAre() {
        resume("ledger", "first", log(0, 9, 2, 3, 1), log(0, 1, 2));

        assertThat(feed().cursor(0)).isEqualTo(new Bookmark.Cursor(3, EPOCH));
        assertThat(feed().nameOf(0, 3)).isEqualTo("0-3");
        assertThat(heard).isEmpty();
    }

    @Test
    void aTopicMadeAgainIsReadFromItsStartHoweverLongAndOldItIs() {
        resume("ledger", "second", log(0, 1, 1, 1, 1, 1), log(0));

        assertThat(feed().cursor(0)).isEqualTo(new Bookmark.Cursor(0, Bookmark.NO_EPOCH));
        assertThat(feed().nameOf(0, 0)).isEqualTo("0-0-1");
        assertThat(heard).singleElement().asString().contains("made again");
    }

    @Test
    void eachPartitionOfACopyIsReadFromJustBeforeItsOwnLastRecord() {
        resume("other ledger", "second", log(7, 2, 3, 4), log(7, 0, 1, 2));

        assertThat(List.of(feed().next(0), feed().next(1))).containsExactly(8L, 8L);
        assertThat(heard).singleElement().asString().contains("copies");
    }

    @Test
    void aCopyIsKnownForOneEvenIfItsFeedIsFirstReadInALaterTerm() {
        takeOffice("other ledger");
        commit();
        resume("other ledger", "second", log(7, 2, 3, 4), log(7, 0, 1, 2));

        assertThat(feed().next(0)).isEqualTo(8);
    }

    @Test
    void aLogThatWasCutBackIsReadFromWhereTheLeaderEpochsDiverge() {
        resume("ledger", "first", log(0, 9, 1, 1, 1, 1), log(0, 1, 2));
        feed().onDiverged(0, 1);
        answer("first", List.of(log(0, 9, 1, 1, 1, 1)));

        assertThat(feed().cursor(0)).isEqualTo(new Bookmark.Cursor(1, Bookmark.NO_EPOCH));
        assertThat(feed().nameOf(0, 1)).isEqualTo("0-1-1");
        assertThat(heard).singleElement().asString().contains("cut back from offset 3 to 1");
    }

    @Test
    void withoutEpochsALogThatIsTooShortIsReadFromItsFirstNewRecord() {
        resume("ledger", "first", log(0, 1, 4), log(0, 1, 2));
        feed().onOutOfRange(0);
        answer("first", List.of(log(0, 1, 4)));

        assertThat(feed().next(0)).isEqualTo(1);
        assertThat(heard).singleElement().asString().contains("cut back from offset 3 to 2");
    }

    @Test
    void whatRetentionRemovedUnreadIsReported() {
        resume("ledger", "first", log(10, 4), log(0, 1, 2));

        assertThat(feed().next(0)).isEqualTo(10);
        assertThat(heard).containsExactly("expired 3 to 10");
    }

    @Test
    void aPartitionWithoutALeaderWaitsAloneAndSaysWhy() {
        resume("ledger", "first", log(0, 9, 2, 3));
        commit();

        assertThat(feed().cursor(0)).isNotNull();
        assertThat(feed().cursor(1)).isNull();
        assertThat(state.obstacles()).containsExactly(new Obstacle("feed:in", 1, "no leader"));

        clock.advanceTo(2000);
        answer("first", List.of(log(0, 9, 2, 3), log(0, 1, 2)));
        commit();

        assertThat(feed().cursor(1)).isEqualTo(new Bookmark.Cursor(1, EPOCH));
        assertThat(state.obstacles()).isEmpty();
    }

    @Test
    void aStartAtTheEndOutlivesAGatewayThatCouldNotLookItUp() {
        Start latest = new Start(Map.of(), Question.AFTER_ALL);
        positions.ofFeed("new").follow(new TopicLayout("new", 1), latest);
        answer("new", List.of());
        commit();
        takeOffice("ledger");
        positions.ofFeed("new").follow(new TopicLayout("new", 1), Start.EARLIEST);
        answer("new", List.of(log(0, 1, 9, 2)));

        assertThat(positions.ofFeed("new").next(0)).isEqualTo(3);
    }

    @Test
    void aWatermarkIsReachedThoughItsTopicKeepsGrowing() {
        positions.of("reports").advance(0, 2, EPOCH);
        Watermark mark = positions.watermark("reports");
        answer("reports", List.of(log(0, 1, 1, 1)));
        assertThat(mark.isReached()).isFalse();

        positions.of("reports").advance(0, 3, EPOCH);
        answer("reports", List.of(log(0, 1, 1, 1, 1, 1)));
        assertThat(mark.isReached()).isTrue();
    }

    @Override
    public void onReset(String topic, String what) {
        heard.add(what);
    }

    @Override
    public void onExpired(String topic, int partition, long from, long to) {
        heard.add("expired " + from + " to " + to);
    }

    /** A partition's start, and the hour of each record. */
    private record Partition(long start, List<Long> hours) {}

    private static Partition log(long start, long... hours) {
        return new Partition(start, LongStream.of(hours).boxed().toList());
    }

    private void resume(String ledgerId, String id, Partition... partitions) {
        takeOffice(ledgerId);
        feed().follow(new TopicLayout(id, 2), Start.EARLIEST);
        answer(id, List.of(partitions));
    }

    /** Partitions that are not in the list have no leader. */
    private void answer(String id, List<Partition> partitions) {
        for (List<Question> asked = positions.questions().take();
                !asked.isEmpty();
                asked = positions.questions().take()) {
            for (Question question : asked) {
                if (question.partition() >= partitions.size()) {
                    positions.questions().onFailure(question, "no leader");
                    continue;
                }
                Partition log = partitions.get(question.partition());
                long before = log.hours().stream()
                        .takeWhile(hour -> hour * HOUR < question.searchMs())
                        .count();
                positions
                        .questions()
                        .onAnswer(
                                question,
                                new Log(
                                        id,
                                        log.start(),
                                        log.start() + log.hours().size(),
                                        EPOCH,
                                        log.start() + before));
            }
            positions.tick();
        }
    }

    private void takeOffice(String ledgerId) {
        clock = new PoolClock(state, () -> 3 * HOUR, 0);
        positions = new Positions(
                state, topic -> new TopicLayout(topic.equals("ledger") ? ledgerId : topic, 1), clock, this);
    }

    private void commit() {
        Outbox outbox = new Outbox(state, Long.MAX_VALUE);
        outbox.put(positions.toCheckpoint("jobs"));
        state.onCommitted(outbox.drain(), 0);
    }

    private Bookmark feed() {
        return positions.ofFeed("in");
    }
}
