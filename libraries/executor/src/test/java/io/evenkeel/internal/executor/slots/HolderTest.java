package io.evenkeel.internal.executor.slots;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.OpenLine;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** One holder with all slots of one partition, whose records are named by their key and a number. */
class HolderTest {
    private static final long RECORD_BYTES = 100;
    private static final long MEMORY = 100 * RECORD_BYTES;
    private static final int POLL_RECORDS = 10;

    private final List<@Nullable String> log = new ArrayList<>();
    private final List<String> written = new ArrayList<>();
    private FeedSpec feed = FeedSpec.newBuilder()
            .setTopic("in")
            .setGroup("group")
            .setOrdered(true)
            .setTemplate(Job.newBuilder().setType("t").build())
            .build();
    private PartitionProgress committed = SlotProgress.pack(0, slot -> SlotProgress.at(0));
    private HandlerHolder<String> holder;
    private long epoch;
    private long now;

    @Test
    void keysAreServedInTurn() {
        append("a", 7);
        append("b", 2);
        append("c", 1);
        takeOver(false);

        assertThat(runOneByOne(7)).containsExactly("a0", "b0", "c0", "a1", "b1", "a2", "a3");
    }

    @Test
    void aFloodBehindAStuckKeyTakesNoMemoryAndHoldsUpNoOtherKey() {
        append("stuck", 5000);
        append("other", 3);
        takeOver(false);
        Turn<String> stuck = holder.next(now);
        IntStream.range(0, 600).forEach(unused -> pass(10));

        assertThat(runOneByOne(3)).containsExactly("other0", "other1", "other2");
        assertThat(holder.bytes()).isLessThan(MEMORY);
        assertThat(committed.getLines())
                .singleElement()
                .extracting(OpenLine::getOffset, OpenLine::getRecords)
                .containsExactly(0L, 5000L);

        holder.onEnded(stuck, Ending.of(Completion.succeeded()), now);
        assertThat(runOneByOne(4999)).isEqualTo(log.subList(1, 5000));
    }

    @Test
    void theNextHolderRunsWhatHasNotEndedEvenIfCompactionHasTakenTheFirstOfIt() {
        append("a", 3);
        append("b", 3);
        takeOver(false);
        assertThat(holder.next(now).record()).isEqualTo("a0");
        assertThat(runOneByOne(2)).containsExactly("b0", "b1");
        log.set(0, null);

        takeOver(true);
        assertThat(runOneByOne(3)).containsExactlyInAnyOrder("a1", "a2", "b2");
        assertThat(committed.getLines()).isEmpty();
    }

    @Test
    void aRecordThatKillsEachNodeAtOnceIsGivenUp() {
        append("lethal", 1);
        int deaths = 0;
        for (; written.isEmpty() && deaths < 10; deaths++) {
            takeOver(deaths > 0);
            for (int turn = 0; turn < 1000 && written.isEmpty() && holder.next(now) == null; turn++) {
                pass(10);
            }
        }

        // The first death is not counted, since nothing was suspect then. The last holder survives.
        assertThat(deaths - 1).isEqualTo(1 + feed.getTemplate().getMaxAttempts());
        assertThat(written).containsExactly("lethal0: its node was lost during its last attempt");
    }

    @Test
    void afterAPauseNothingStartsUntilACommitHasShownThatItIsNotFenced() {
        append("a", 1);
        takeOver(false);
        now += 10_000;
        holder.tick(now);
        holder.onReported(now, now);
        assertThat(holder.next(now)).isNull();

        pass(1);
        assertThat(holder.next(now)).isNotNull();
    }

    @Test
    void aKeysRateHoldsAcrossAMoveAndLeavesOtherKeysAlone() {
        feed = FeedSpec.newBuilder(feed).setKeyRate(0.1).build();
        append("a", 2);
        append("b", 1);
        takeOver(false);
        assertThat(runOneByOne(2)).containsExactly("a0", "b0");

        takeOver(false);
        assertThat(runOneByOne(1)).containsExactly("a1");
        assertThat(now).isBetween(10_000L, 10_200L);
    }

    @Test
    void aHolderThatCannotReadOnStillCountsWhatArrivesInItsBacklog() {
        append("a", 200);
        takeOver(false);
        holder.next(now);
        IntStream.range(0, 20).forEach(unused -> pass(1));
        long before = holder.backlog(1000, now);

        Cursor stale = holder.reading().takeStaleEnds(now).get(0);
        holder.reading().onEnd(stale, 100_000);
        holder.reading().onEnd(stale, 200);

        assertThat(holder.backlog(1000, now)).isGreaterThan(before + 99_000);
        assertThat(holder.reading().takeStaleEnds(now)).isEmpty();
    }

    @Test
    void aHolderSaysSoWhileItsRestingKeysKeepOthersOut() {
        feed = FeedSpec.newBuilder(feed).setKeyRate(0.01).build();
        IntStream.iterate(0, number -> number + 1)
                .mapToObj(number -> Integer.toString(number)
                        .chars()
                        .mapToObj(digit -> Character.toString(digit - '0' + 'a'))
                        .collect(joining()))
                .filter(key -> Slots.slotOf(Slots.lineOfKey(key.getBytes(UTF_8))) == 0)
                .limit(Slots.MAX_LINES + 1)
                .forEach(key -> append(key, 1));
        takeOver(false);
        assertThat(holder.nextReport(now).getProblem()).isEmpty();

        assertThat(runOneByOne(Slots.MAX_LINES)).hasSize(Slots.MAX_LINES);
        pass(1000);
        assertThat(holder.nextReport(now).getProblem()).get().asString().contains("too many keys wait");

        assertThat(runOneByOne(1)).hasSize(1);
        pass(2000);
        assertThat(holder.nextReport(now).getProblem()).isEmpty();
    }

    @Test
    void aDeclinedAttemptDoesNotCountAndAFailureRestsForAsLongAsItAsks() {
        append("a", 1);
        takeOver(false);
        for (int declined = 0; declined < 10; declined++) {
            holder.onEnded(holder.next(now), Ending.declined("down"), now);
            assertThat(holder.next(now)).isNull();
            pass(500);
        }
        Turn<String> first = holder.next(now);
        assertThat(first.number()).isEqualTo(1);

        holder.onEnded(first, Ending.failed("busy").withRetryAfter(30_000), now);
        long failedAt = now;
        assertThat(runOneByOne(1)).containsExactly("a0");
        assertThat(now - failedAt).isBetween(30_000L, 31_000L);
    }

    private void append(String key, int count) {
        IntStream.range(0, count).forEach(number -> log.add(key + number));
    }

    /** A new holder gets all slots, as they were last committed. */
    private void takeOver(boolean fromALostNode) {
        ExecutorInfo node = ExecutorInfo.newBuilder()
                .setCores(2)
                .setSpeed(1)
                .setMemoryMb(0)
                .setLabels(Map.of())
                .setTypes(List.of())
                .build();
        holder = HandlerHolder.of(
                new Grant(feed, null, 0L, false, 0.0, 10_000L, List.of(), List.of()),
                "run",
                node,
                MEMORY,
                0,
                turn -> {},
                now);
        epoch++;
        SortedMap<Integer, SlotProgress> slots = SlotProgress.unpack(committed);
        slots.replaceAll((slot, progress) -> (fromALostNode ? progress.orphaned() : progress).leasedUnder(epoch));
        BitSet all = new BitSet();
        all.set(0, Slots.COUNT);
        ByteBuffer none = Slots.toBytes(new BitSet());
        Lease lease = new Lease(
                0, 0, Long.MAX_VALUE, Slots.toBytes(all), none, none, SlotProgress.pack(0, slots::get), List.of());
        holder.onGrant(new Grant(feed, "holder", epoch, false, 0.0, 10_000L, List.of(lease), List.of()), now);
        pass(1);
    }

    /** Lets time pass, in which each reader polls once and a commit that is due is made. */
    private void pass(long millis) {
        now += millis;
        holder.reading().heads().forEach(this::fetch);
        holder.reading().catchUp(now).ifPresent(this::fetch);
        holder.tick(now);
        holder.onReported(now, now);
        if (holder.isCommitDue(now)) {
            Commit<String> commit = holder.beginCommit(now);
            commit.outcomes().forEach(outcome -> written.add(outcome.record() + ": " + outcome.failure()));
            commit.progress().values().forEach(progress -> committed = progress);
            holder.onCommitted(now);
        }
    }

    private void fetch(Cursor cursor) {
        int to = (int) Math.min(log.size(), cursor.offset() + POLL_RECORDS);
        holder.reading()
                .onFetch(
                        new Fetch<>(
                                0,
                                0,
                                cursor.offset(),
                                to,
                                0,
                                IntStream.range((int) cursor.offset(), to)
                                        .filter(offset -> log.get(offset) != null)
                                        .mapToObj(offset -> new Fetch.Item<>(
                                                offset,
                                                Slots.lineOfKey(log.get(offset)
                                                        .replaceAll("\\d", "")
                                                        .getBytes(UTF_8)),
                                                RECORD_BYTES,
                                                log.get(offset)))
                                        .toList()),
                        now);
    }

    /** Runs this many records on one core, and commits them. */
    private List<String> runOneByOne(int count) {
        List<String> started = new ArrayList<>();
        for (long end = now + 100_000; started.size() < count && now < end; pass(10)) {
            Turn<String> turn = holder.next(now);
            if (turn != null) {
                started.add(turn.record());
                holder.onEnded(turn, Ending.of(Completion.succeeded()), now);
            }
        }
        return started;
    }
}
