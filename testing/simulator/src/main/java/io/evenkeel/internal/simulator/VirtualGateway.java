package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.gateway.input.InputReader;
import io.evenkeel.internal.gateway.input.RawRecord;
import io.evenkeel.internal.guarantees.OneState;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Questions;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.members.Beacons;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.schemas.FeedRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A simulated gateway. It runs the production coordinator as a real gateway does: it follows the ledger as a standby,
 * becomes active when elected, commits in transactions, and ends its term when a commit fails.
 */
public final class VirtualGateway extends VirtualProcess {
    /** One commit in this many is slow. It takes several turns, during which the coordinator builds the next one. */
    private static final int SLOW_COMMITS = 8;

    private static final long SLOW_COMMIT_MS = 50;

    /** Where the feed starts: at the offsets of a consumer group that read the topic before the pool. */
    private static final Start FEED_START = new Start(
            IntStream.range(0, VirtualKafka.PARTITIONS).boxed().collect(toMap(partition -> partition, partition ->
                    (long) VirtualKafka.FEED_HISTORY)),
            0);

    /**
     * What a gateway has only while it is active.
     *
     * @param reports the layout of the reports topic when the term began
     * @param asked the coordinator's questions about partitions that Kafka has not answered yet
     */
    private record ActiveRole(
            Coordinator coordinator,
            VirtualCourier courier,
            VirtualDirectService direct,
            TopicLayout reports,
            List<Question> asked) {}

    private final VirtualKafka kafka;
    private final PoolState state;
    /** A second copy of the state, built from committed entries alone. It must equal {@code state} when a term ends. */
    private final PoolState committed = new PoolState();

    private final Membership membership;
    private final Beacons beacons;
    private final int[] heartbeatOffsets;
    private final long[] heldUpUntil = new long[VirtualKafka.PARTITIONS];
    private int ledgerOffset;

    /** The fencing epoch of the gateway's term, or 0 while it is a standby. */
    private int epoch;

    private @Nullable ActiveRole activeRole;

    /**
     * The batch that was decided in one turn to be committed in a later one, so that a fault can fall between the two.
     */
    private Outbox.@Nullable Batch uncommitted;

    private long committedAt;

    VirtualGateway(VirtualPool pool, String id) {
        super(pool);
        kafka = pool.kafka();
        state = new PoolState(pool.settings().jobs().limits().budget());
        membership = new Membership(pool.settings().lease(), clock());
        beacons = new Beacons(id, VirtualKafka.PARTITIONS, clock());
        heartbeatOffsets = kafka.heartbeats.stream().mapToInt(List::size).toArray();
    }

    public PoolState state() {
        return state;
    }

    /** Stops reading one partition of the heartbeats for this long, as when one broker of several is slow. */
    void holdUpHeartbeats(int partition, long millis) {
        heldUpUntil[partition] = pool.now() + millis;
    }

    boolean hasUncommitted() {
        return uncommitted != null;
    }

    boolean isCaughtUp() {
        return ledgerOffset == kafka.ledger.size();
    }

    @Override
    void turn(boolean online) {
        if (activeRole != null) {
            activeRole.courier().turn(online);
        }
        if (uncommitted != null && pool.now() >= committedAt) {
            commit(uncommitted, online);
        }
        if (!online) {
            return;
        }
        if (activeRole != null && !activeRole.reports().equals(kafka.layoutOf(Input.REPORTS.topic()))) {
            endTerm();
        }
        if (pool.isElected(this) != (epoch > 0)) {
            endTerm();
            epoch = pool.isElected(this) ? kafka.beginTerm() : 0;
        }
        hearHeartbeats();
        if (activeRole == null) {
            followLedger();
        } else {
            lead(activeRole);
        }
    }

    /**
     * Commits the batch. If Kafka is unreachable, the commit may or may not take effect, and the gateway ends its term.
     */
    private void commit(Outbox.Batch batch, boolean online) {
        uncommitted = null;
        boolean succeeded = (online || pool.random().nextBoolean())
                && kafka.millisToWrite(batch) < VirtualKafka.TIMEOUT_MS
                && kafka.commit(epoch, batch);
        if (succeeded && online) {
            batch.entries().forEach((key, entry) -> committed.apply(key, entry, 0));
            ledgerOffset = kafka.ledger.size();
            requireNonNull(activeRole).coordinator().onCommitted(ledgerOffset - 1L, clock());
            batch.arrivals().forEach(arrivals -> send(() -> kafka.arrivals.add(arrivals)));
            batch.clearances().forEach(activeRole.courier()::onCleared);
            activeRole.direct().onCommitted();
        } else {
            endTerm();
        }
    }

    /**
     * Returns to standby, and checks that rolling back leaves exactly the committed state. A transaction that is under
     * way may still commit.
     */
    private void endTerm() {
        if (uncommitted != null && pool.random().nextBoolean()) {
            kafka.commit(epoch, uncommitted);
        }
        uncommitted = null;
        state.journal().rollBack();
        OneState.check(StateFacts.of(state), StateFacts.of(committed));
        activeRole = null;
        epoch = 0;
    }

    private void hearHeartbeats() {
        beacons.due(clock()).ifPresent(beacon -> kafka.heartbeats.forEach(log -> send(() -> log.add(beacon))));
        for (int partition = 0; partition < heartbeatOffsets.length; partition++) {
            if (pool.now() >= heldUpUntil[partition]) {
                hear(partition);
            }
        }
    }

    private void hear(int partition) {
        for (Heartbeat heartbeat : fetch(kafka.heartbeats.get(partition), heartbeatOffsets[partition])) {
            heartbeatOffsets[partition]++;
            membership.onRecord(partition, heartbeat, beacons, clock());
            if (activeRole != null) {
                activeRole.coordinator().onHeartbeat(heartbeat, clock());
            }
        }
    }

    private void followLedger() {
        for (Optional<VirtualKafka.Stored> record : fetch(kafka.ledger, ledgerOffset)) {
            record.ifPresent(stored -> Stream.of(state, committed)
                    .forEach(each -> each.apply(stored.key(), stored.entry(), ledgerOffset)));
            ledgerOffset++;
        }
        if (epoch > 0 && isCaughtUp()) {
            Coordinator coordinator = new Coordinator(
                    pool.settings().scheduling(),
                    state,
                    membership,
                    kafka::layoutOf,
                    new LossListener() {},
                    this::clock,
                    clock());
            coordinator.follow(VirtualKafka.FEED, kafka.feed.layout(), FEED_START);
            activeRole = new ActiveRole(
                    coordinator,
                    new VirtualCourier(pool, state.deliveries(), coordinator.couriers()),
                    new VirtualDirectService(pool, coordinator),
                    kafka.layoutOf(Input.REPORTS.topic()),
                    new ArrayList<>());
        }
    }

    private void lead(ActiveRole held) {
        Coordinator active = held.coordinator();
        Questions questions = active.positions().questions();
        List<Question> answered =
                held.asked().subList(0, pool.network().delivers(held.asked().size()));
        for (Question question : answered) {
            kafka.answer(question)
                    .ifPresentOrElse(
                            log -> questions.onAnswer(question, log),
                            () -> questions.onFailure(question, "it has no leader"));
        }
        answered.clear();
        active.inputs().forEach(input -> takeIn(input, active));
        takeInFeed(active);
        held.direct().turn();
        active.tick(clock()).ifPresent(batch -> {
            uncommitted = batch;
            committedAt = pool.now()
                    + kafka.millisToWrite(batch)
                    + (pool.random().nextInt(SLOW_COMMITS) == 0 ? SLOW_COMMIT_MS : 0);
        });
        held.asked().addAll(questions.take());
    }

    private void takeIn(Input input, Coordinator active) {
        Bookmark bookmark = active.positions().of(input.topic());
        read(
                kafka.input(InputReader.topicOf(input)),
                bookmark,
                partition -> active.wants(input),
                (partition, entry) -> {
                    RawRecord record = new RawRecord(
                            input.topic(),
                            partition,
                            bookmark.next(partition),
                            entry.leaderEpoch(),
                            entry.timestampMs(),
                            null,
                            entry.value(),
                            entry.value());
                    new InputReader(active, kafka.codecs).feed(input, record, clock());
                });
    }

    private void takeInFeed(Coordinator active) {
        String topic = VirtualKafka.FEED.getTopic();
        FeedRoom room = new FeedRoom(pool.settings().jobs().limits(), topic, 1, VirtualKafka.PARTITIONS);
        read(
                kafka.feed,
                active.positions().ofFeed(topic),
                partition -> active.wantsFeed(room, partition),
                (partition, entry) -> active.onFeedRecord(
                        VirtualKafka.FEED,
                        FeedRecord.newBuilder(entry.value()).build(),
                        entry.leaderEpoch(),
                        Long.MAX_VALUE,
                        clock()));
    }

    /**
     * Passes the records of each partition that has a cursor and a leader to {@code taker}, for as long as
     * {@code wanted} accepts that partition.
     */
    private <T> void read(
            VirtualTopic<T> topic,
            Bookmark bookmark,
            IntPredicate wanted,
            BiConsumer<Integer, VirtualTopic.Entry<T>> taker) {
        for (int partition = 0; partition < topic.layout().partitions(); partition++) {
            if (bookmark.cursor(partition) == null || !topic.hasLeader(partition)) {
                continue;
            }
            for (VirtualTopic.Entry<T> entry : fetch(topic.log(partition), (int) bookmark.next(partition))) {
                if (entry.appendedAt() + pool.linkDelayMs() > pool.now() || !wanted.test(partition)) {
                    break;
                }
                taker.accept(partition, entry);
            }
        }
    }
}
