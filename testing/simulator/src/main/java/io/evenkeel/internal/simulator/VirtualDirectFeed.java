package io.evenkeel.internal.simulator;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.guarantees.FinishedFirst;
import io.evenkeel.internal.guarantees.OneHolder;
import io.evenkeel.internal.guarantees.OneOutcome;
import io.evenkeel.internal.guarantees.StartRate;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.scheduling.direct.GroupView;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HeldSlots;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Simulates what Kafka holds of the pool's direct feed: its topic, its progress, its group's offsets and the fenced
 * transactional ids. Every start of a record and every commit is passed to the checkers here.
 */
public final class VirtualDirectFeed {
    static final String TOPIC = "direct";
    static final String NAME = TOPIC + "@group";

    /** What one record takes in a node's memory. */
    static final long RECORD_BYTES = 1000;

    /** A special duration for a record, which makes it run until it is interrupted. */
    public static final long FOR_EVER = Long.MAX_VALUE / 2;

    /** A special duration for a record, which makes it kill each node that starts it. */
    static final long LETHAL = -1;

    /**
     * A record of the feed, whose handling takes {@code millis}.
     *
     * @param failures how many of its attempts fail
     */
    record Item(int partition, long offset, Optional<String> key, long millis, int failures) {
        String id() {
            return partition + "-" + offset;
        }

        int line(FeedSpec feed) {
            return Slots.lineOf(feed, key.map(name -> name.getBytes(UTF_8)).orElse(null), offset);
        }
    }

    /** The feed's topic. An empty entry is an offset without a record, such as a transaction's marker. */
    final VirtualTopic<Optional<Item>> topic;

    final Map<Integer, GroupView.Offset> groupOffsets = new HashMap<>();

    /**
     * The partitions that the group has assigned to a plain Kafka consumer. {@code nextPlain} replaces them at the next
     * rebalance.
     */
    Set<Integer> plain = Set.of();

    Set<Integer> nextPlain = Set.of();

    /**
     * The gateway's service that joined the group last. All gateways share one static member id, so that one has fenced
     * the others.
     */
    @Nullable
    Object member;

    /** The seeks of the whole group that the next consumer to poll is to ask for. */
    final List<Position> seeks = new ArrayList<>();

    private final LongSupplier clock;
    private final FinishedFirst consumers = new FinishedFirst();
    private final Map<String, PartitionProgress> progress = new HashMap<>();
    private final Set<String> fenced = new HashSet<>();
    private final OneHolder oneHolder = new OneHolder();
    private final Map<Integer, Integer> readers = new TreeMap<>();
    private OneOutcome outcomes = new OneOutcome();
    private Optional<StartRate> rate = Optional.empty();
    private Optional<FeedSpec> declared = Optional.empty();
    private long ended;
    private long attempts;
    private long givenUp;
    private boolean stormy;

    VirtualDirectFeed(int partitions, LongSupplier clock) {
        this.clock = clock;
        topic = new VirtualTopic<>(TOPIC, partitions, clock);
    }

    public static FeedSpec.Builder describe() {
        return FeedSpec.newBuilder()
                .setTopic(TOPIC)
                .setGroup("group")
                .setLongestBackoffMs(4000)
                .setTemplate(Job.newBuilder().setType("sleep").setMaxAttempts(3).build());
    }

    /** Every gateway is given the feed from now on. */
    public void declare(FeedSpec feed) {
        declared = Optional.of(feed);
    }

    /** Writes a record, and returns its position. A key always has the same partition. */
    public Position write(Optional<String> key, long millis, int failures) {
        int partition = topic.partitionOf(
                key.orElse(String.valueOf(outcomes.outstanding().size())));
        Item item = new Item(partition, topic.log(partition).size(), key, millis, failures);
        topic.append(partition, Optional.of(item), -1);
        outcomes.arrived(item.id(), key);
        consumers.arrived(
                item.id(),
                key.filter(unused -> declared.filter(FeedSpec::getOrdered).isPresent()));
        return new Position(partition, item.offset());
    }

    public OneOutcome outcomes() {
        return outcomes;
    }

    /** How many nodes have slots of each partition. */
    public Collection<Integer> readers() {
        return readers.values();
    }

    /** Returns the number of outcomes that have been written. */
    long ended() {
        return ended;
    }

    long givenUp() {
        return givenUp;
    }

    long attempts() {
        return attempts;
    }

    Optional<FeedSpec> declared() {
        return declared;
    }

    void checkRate(StartRate limit) {
        rate = Optional.of(limit);
    }

    /** Resets the outcome checker, so that every record now in the topic needs one more outcome. */
    void expectAllAgain() {
        outcomes = new OneOutcome();
        IntStream.range(0, topic.layout().partitions())
                .mapToObj(topic::log)
                .flatMap(List::stream)
                .flatMap(entry -> entry.value().stream())
                .forEach(item -> outcomes.arrived(item.id(), item.key()));
    }

    /** The group's next rebalance gives the plain consumer some of the partitions. */
    void reassignAtRandom(Random random) {
        nextPlain = IntStream.range(0, VirtualKafka.PARTITIONS)
                .filter(unused -> random.nextBoolean())
                .boxed()
                .collect(toCollection(TreeSet::new));
    }

    /** The plain consumer handles a record of each of its partitions, and commits. */
    void runPlainConsumer() {
        for (int partition : plain) {
            GroupView.Offset at = groupOffsets.get(partition);
            int offset = at == null ? 0 : (int) at.value();
            if (offset < topic.log(partition).size()) {
                topic.log(partition).get(offset).value().ifPresent(this::onFinished);
                groupOffsets.put(partition, new GroupView.Offset(offset + 1L, GroupView.Author.OTHER));
            }
        }
    }

    FinishedFirst consumers() {
        return consumers;
    }

    /** Whether consumers are to misbehave. */
    boolean isStormy() {
        return stormy;
    }

    void setStormy(boolean storm) {
        stormy = storm;
    }

    boolean isFenced(String holder) {
        return fenced.contains(holder);
    }

    /**
     * Checks a record that a poll has returned. A consumer may lose its slot while it is still processing the record,
     * so the slot's lease is checked only at this moment.
     */
    void onHandedOut(String holder, Item item) {
        int slot = Slots.slotOf(item.line(declared.orElseThrow()));
        attempts++;
        oneHolder.started(holder, item.partition(), slot);
        oneHolder.ended(holder, item.partition(), slot);
        if (!isFenced(holder)) {
            consumers.handedOut(item.id());
        }
    }

    void onFinished(Item item) {
        outcomes.passedOver(item.id());
        consumers.finished(item.id());
    }

    void commitGroupOffset(int partition, long offset) {
        GroupView.Offset before = groupOffsets.put(partition, new GroupView.Offset(offset, GroupView.Author.POOL));
        long from = before == null ? 0 : before.value();
        for (long passed = from;
                passed < offset && declared.filter(FeedSpec::getPolled).isPresent();
                passed++) {
            topic.log(partition).get((int) passed).value().ifPresent(item -> consumers.passed(item.id()));
        }
    }

    /** Whether the group's offsets are at the topic's ends. */
    boolean isCommitted() {
        return IntStream.range(0, VirtualKafka.PARTITIONS)
                .allMatch(partition -> new GroupView.Offset(topic.log(partition).size(), GroupView.Author.POOL)
                        .equals(groupOffsets.get(partition)));
    }

    void onLeases(LeaseEntry entry) {
        readers.put(entry.getProgress().getPartition(), entry.getHeld().size());
        oneHolder.leased(
                entry.getProgress().getPartition(),
                entry.getHeld().stream()
                        .collect(toMap(HeldSlots::getHolder, held -> Slots.fromBytes(held.getSlots()))));
    }

    void onStarted(String holder, Item item, FeedSpec feed) {
        attempts++;
        oneHolder.started(holder, item.partition(), Slots.slotOf(item.line(feed)));
        if (!fenced.contains(holder)) {
            rate.ifPresent(limit -> limit.started(clock.getAsLong()));
        }
    }

    void onEnded(String holder, Item item, FeedSpec feed) {
        oneHolder.ended(holder, item.partition(), Slots.slotOf(item.line(feed)));
    }

    /**
     * Applies a holder's commit. Returns false, and writes nothing, if the holder is fenced and the commit is
     * transactional. Fencing does not stop other commits.
     */
    boolean commit(String holder, Commit<Item> commit, boolean ordered) {
        if (fenced.contains(holder) && commit.transactional()) {
            return false;
        }
        commit.outcomes().forEach(outcome -> outcomes.written(outcome.record().id(), ordered));
        ended += commit.outcomes().size();
        givenUp += commit.outcomes().stream()
                .filter(outcome -> outcome.failure() != null)
                .count();
        progress.putAll(commit.progress());
        return true;
    }

    void fence(String holder) {
        fenced.add(holder);
        oneHolder.fenced(holder);
    }

    List<PartitionProgress> read(Set<String> keys) {
        return keys.stream()
                .sorted()
                .map(progress::get)
                .filter(Objects::nonNull)
                .toList();
    }
}
