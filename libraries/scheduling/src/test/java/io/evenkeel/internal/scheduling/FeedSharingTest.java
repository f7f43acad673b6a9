package io.evenkeel.internal.scheduling;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.placement.JobSettings;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.placement.Placement;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.JobResult;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** How feeds, and the partitions of one, share the backlog and the cores. */
class FeedSharingTest extends Scenario {
    private static final LedgerLimits LIMITS = new LedgerLimits(8000, Duration.ofHours(1), 1_000_000);

    private int offset;

    FeedSharingTest() {
        configure(new JobSettings(LIMITS, Map.of(), Placement.LEAST_FILLED));
    }

    @Test
    void aPartitionThatIsStuckOnOneKeyLeavesRoomForTheOthersAndIsKnownToBeFull() {
        nodes(8);
        FeedRoom room = new FeedRoom(LIMITS, "in", 1, 2);
        int flood = 0;
        for (; flood < 15_000 && wants(room, 0); flood++) {
            feed("in", 0, "stuck", 2000);
        }
        for (int key = 0; key < 200 && wants(room, 1); key++) {
            feed("in", 1, "key" + key, 100);
        }
        pool.run(10 * SECOND);

        assertThat(flood).isEqualTo(2000);
        assertThat(pool.results().stream().filter(result -> result.getId().startsWith("in-1-")))
                .hasSize(200);
        assertThat(room.fullPartitions(pool.state().jobs().backlog())).containsExactly(0);
    }

    @Test
    void feedsOfOneQueueTakeTurnsWithEachOtherAndWithOtherJobs() {
        nodes(2);
        IntStream.range(0, 400).forEach(key -> feed("busy", 0, "key" + key, 300));
        pool.run(SECOND);
        feed("quiet", 0, "key", 300);
        submit(job("plain", 300));
        pool.run(10 * SECOND);

        assertThat(pool.results())
                .extracting(JobResult::getId)
                .contains("quiet-0-400", "plain")
                .hasSizeLessThan(100);
    }

    @Test
    void aFeedsRecordsWaitBetweenAttemptsAsItsBackoffSays() {
        nodes(1).get(0).setBroken(true);
        FeedSpec feed = spec("in", 10);
        feed.setFirstBackoffMs(10 * SECOND);
        feed.setLongestBackoffMs(15 * SECOND);
        pool.coordinator().follow(feed, new TopicLayout("", 1), Start.EARLIEST);
        pool.run(SECOND);
        pool.restartGateway();
        feed("in", 0, "key", 10);

        assertThat(timeUntilEnded(1)).isBetween(25 * SECOND, 27 * SECOND);
    }

    @Test
    void theWithdrawalsOfASeekGoOnUnderTheNextGateway() {
        pool.coordinator().follow(spec("in", 10), new TopicLayout("", 1), Start.EARLIEST);
        IntStream.range(0, 20_000).forEach(index -> feed("in", 0, "key" + index % 7, 10));
        pool.run(SECOND);
        pool.restartGateway();
        FeedPlaces end = new FeedPlaces(0, List.of(new Position(0, 20_000L)));
        pool.write(Input.REQUESTS, new Request(RequestKind.SEEK_FEED, "in", null, 0L, end, null, null));
        pool.run(InMemoryPool.TICK_MS);
        assertThat(pool.state().jobs().backlog().tasks()).isBetween(1L, 19_999L);

        pool.restartGateway();
        feed("in", 0, "key0", 10);
        pool.run(SECOND);
        assertThat(pool.state().jobs().oldestFirst().filter(job -> !job.hasEnded()))
                .extracting(StoredJob::id)
                .containsExactly("in-0-20000-1");
    }

    private static FeedSpec spec(String topic, long millis) {
        return FeedSpec.newBuilder()
                .setTopic(topic)
                .setOrdered(true)
                .setKeepsResults(true)
                .setTemplate(job("", 0, millis).build())
                .build();
    }

    private boolean wants(FeedRoom room, int partition) {
        if (offset % 100 == 0) {
            pool.run(InMemoryPool.TICK_MS);
        }
        return pool.coordinator().wantsFeed(room, partition);
    }

    private void feed(String topic, int partition, String key, long millis) {
        FeedSpec feed = spec(topic, millis);
        FeedRecord record = FeedRecord.newBuilder()
                .setTopic(topic)
                .setPartition(partition)
                .setOffset(offset++)
                .setKey(UTF_8.encode(key))
                .build();
        pool.coordinator().onFeedRecord(feed, record, 0, Long.MAX_VALUE, pool.now());
    }
}
