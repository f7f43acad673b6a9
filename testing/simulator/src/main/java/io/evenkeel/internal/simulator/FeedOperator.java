package io.evenkeel.internal.simulator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.FeedRecord;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Pauses, skips and seeks in a pool's feed of jobs as an operator would, and tells the checkers what to expect. */
final class FeedOperator {
    private static final String FEED = VirtualKafka.FEED.getTopic();
    private static final long PATIENCE_MS = 60_000;
    private static final int STUCK_RECORDS = 4;

    private final VirtualPool pool;
    private final VirtualTopic<FeedRecord> topic;

    FeedOperator(VirtualPool pool) {
        this.pool = pool;
        topic = pool.kafka().feed;
    }

    void setPaused(boolean paused) {
        pool.request(paused ? RequestKind.PAUSE_FEED : RequestKind.RESUME_FEED, FEED);
    }

    /**
     * Asks to skip the newest record of a random partition. By the time that the gateway reads the request, the record
     * may be unread, in progress or ended.
     */
    void skipNewest() {
        int partition = pool.random().nextInt(VirtualKafka.PARTITIONS);
        long offset = topic.log(partition).size() - 1L;
        String id = idOf(partition, offset, 0);
        if (pool.auditor().noLoss().outstanding().contains(id)) {
            pool.auditor().progress().expect(id, "cancelled");
        }
        request(RequestKind.SKIP_RECORD, List.of(new Position(partition, offset)));
    }

    /**
     * In a quiet pool, moves the feed's position back while records of one key wait, and kills the gateway soon after.
     * Every record from the new position on must then get one more outcome, and no earlier record may.
     */
    void seekBack() {
        List<String> stuck = Stream.generate(() -> pool.feed(Optional.of("stuck"), 1))
                .limit(STUCK_RECORDS)
                .toList();
        stuck.forEach(id -> pool.auditor().progress().expect(id, "succeeded"));
        pool.runUntil(
                () -> pool.elected()
                        .map(VirtualGateway::state)
                        // Like a real client, the operator acts only on what is committed.
                        .filter(state ->
                                state.journal().isSettled(state.journal().position()))
                        .flatMap(state -> state.jobs().get(stuck.get(STUCK_RECORDS - 1)))
                        .isPresent(),
                PATIENCE_MS);
        pool.auditor().onSeek();
        List<Position> targets = IntStream.range(0, VirtualKafka.PARTITIONS)
                .mapToObj(partition -> new Position(
                        partition, Math.max(0L, topic.log(partition).size() - STUCK_RECORDS - 1L)))
                .toList();
        targets.forEach(this::expectAgain);
        // The request is sent twice, as by a client that retries.
        request(RequestKind.SEEK_FEED, targets);
        request(RequestKind.SEEK_FEED, targets);
        pool.run(pool.random().nextInt(200));
        pool.elected().ifPresent(VirtualGateway::kill);
        pool.startGateway();
    }

    private void expectAgain(Position from) {
        List<VirtualTopic.Entry<FeedRecord>> log = topic.log(from.getPartition());
        for (VirtualTopic.Entry<FeedRecord> entry : log.subList((int) from.getOffset(), log.size())) {
            FeedRecord record = entry.value();
            String id = idOf(record.getPartition(), record.getOffset(), 1);
            pool.auditor()
                    .onFed(
                            id,
                            record.getKey()
                                    .map(key -> UTF_8.decode(key.duplicate()).toString()));
            List.of("succeeded", "failed")
                    .forEach(state -> pool.auditor().progress().expect(id, state));
        }
    }

    private void request(RequestKind kind, List<Position> places) {
        pool.kafka()
                .append(Topic.REQUESTS, "", new Request(kind, FEED, null, 0L, new FeedPlaces(0, places), null, null));
    }

    private static String idOf(int partition, long offset, int generation) {
        return FeedJobs.id(FEED, FeedJobs.placeOf(partition, offset, generation));
    }
}
