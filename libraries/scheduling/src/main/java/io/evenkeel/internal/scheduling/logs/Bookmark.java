package io.evenkeel.internal.scheduling.logs;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.schemas.LogMark;
import io.evenkeel.internal.schemas.Position;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The read position in each partition of one topic, and whether that partition may be read just now.
 *
 * <p>An offset alone is no proof of progress: the topic may have been recreated, copied to another cluster, or
 * truncated and written over. The topic's id reveals the first two, and Kafka's leader epochs reveal the third.
 * Timestamps prove nothing, since producers set them. They serve only to find a position once the offsets are known to
 * be useless.
 *
 * <p>A partition is therefore <i>surveyed</i> before it is opened for reading: Kafka is asked for its topic id, offsets
 * and leader epoch. Each partition goes through these states by itself, so that one without a leader holds up no other:
 *
 * <pre>
 * closed ──▶ surveyed ──▶ open ──▶ waiting to retry, after a record that cannot be read
 *               ▲──────────┴──────────┘
 * </pre>
 */
public final class Bookmark {
    /** A copied topic is read again from this long before the last record taken in, because clocks differ. */
    public static final long OVERLAP_MS = 5 * 60_000;

    public static final int NO_EPOCH = -1;

    private static final long UNKNOWN = -1;
    private static final long RETRY_MS = 5000;

    /**
     * Where to read a partition from. The reader must seek whenever it is given a new instance.
     *
     * @param leaderEpoch the epoch of the record before the offset, by which Kafka detects a truncated log
     */
    public record Cursor(long offset, int leaderEpoch) {}

    /**
     * Where a feed of jobs ended, for a direct feed to go on from.
     *
     * @param partitions how many partitions the feed knew of
     * @param offsets the next offset of each partition whose start had been found
     */
    public record Handover(String topicId, int generation, int partitions, Map<Integer, Long> offsets) {}

    private static final class Place {
        long next;
        int leaderEpoch = NO_EPOCH;
        long lastMs = UNKNOWN;
        long unreadableAt = UNKNOWN;

        /** A timestamp to look up, or {@link Question#NO_SEARCH}. Until it is found, {@code next} means nothing. */
        long searchMs = Question.NO_SEARCH;

        @Nullable
        Question survey;

        @Nullable
        Cursor cursor;

        @Nullable
        Long retryAt;

        void close() {
            if (survey != null) {
                survey.withdraw();
            }
            survey = null;
            cursor = null;
            retryAt = null;
        }

        void search(long timestampMs) {
            next = 0;
            leaderEpoch = NO_EPOCH;
            searchMs = Math.max(0, timestampMs);
        }
    }

    private final String topic;
    private final Positions owner;
    private final SortedMap<Integer, Place> places = new TreeMap<>();

    /** The partitions that are to be read and are not open yet. */
    private final Set<Integer> pending = new TreeSet<>();

    private @Nullable TopicLayout followed;
    private String topicId = "";
    private int generation;
    private boolean copied;

    Bookmark(String topic, Positions owner) {
        this.topic = topic;
        this.owner = owner;
    }

    /** Starts reading the topic. {@code start} applies only if the topic has never been read. */
    public void follow(TopicLayout layout, Start start) {
        if (layout.equals(followed)) {
            return;
        }
        close();
        followed = layout;
        if (places.isEmpty()) {
            IntStream.range(0, layout.partitions())
                    .forEach(partition -> place(partition).search(start.sinceMs()));
            start.offsets().forEach((partition, offset) -> {
                place(partition).searchMs = Question.NO_SEARCH;
                place(partition).next = offset;
            });
            owner.onMoved();
        }
        IntStream.range(0, layout.partitions()).forEach(this::survey);
    }

    /** The topic is not read until it is followed again. */
    public void close() {
        followed = null;
        pending.clear();
        places.forEach((partition, place) -> {
            place.close();
            owner.obstacles().clear(topic, partition);
        });
    }

    /** Null unless the partition is open. */
    public @Nullable Cursor cursor(int partition) {
        Place place = places.get(partition);
        return place == null ? null : place.cursor;
    }

    /** The offset of the first record not yet taken in, or 0 if none has been. */
    public long next(int partition) {
        Place place = places.get(partition);
        return place == null ? 0 : place.next;
    }

    /** Names a record alike on every gateway. The generation tells it from earlier records at the same offset. */
    public String nameOf(int partition, long offset) {
        return FeedJobs.placeOf(partition, offset, generation);
    }

    public void onTakenIn(int partition, long offset, int leaderEpoch, long timestampMs) {
        if (timestampMs >= 0) {
            place(partition).lastMs = Math.min(timestampMs, owner.clock().wall());
        }
        advance(partition, offset + 1, leaderEpoch);
    }

    /** Notes that nothing below this offset is left to take in. */
    public void advance(int partition, long offset, int leaderEpoch) {
        Place place = place(partition);
        if (offset > place.next) {
            place.next = offset;
            place.leaderEpoch = leaderEpoch;
            owner.onMoved();
            owner.obstacles().clear(topic, partition);
        }
    }

    /** Moves the position at an operator's request. Records that are read again get new names. */
    public void seek(List<Position> targets) {
        generation++;
        owner.onMoved();
        targets.forEach(target -> moveTo(target.getPartition(), target.getOffset()));
    }

    /** Sets the position to where a direct feed ended. Call it while the topic is not being read. */
    public void resume(String id, int lastGeneration, Map<Integer, Long> offsets) {
        topicId = id;
        generation = lastGeneration;
        offsets.forEach(this::moveTo);
        owner.onMoved();
    }

    /** Passes over the partition's next offset if that cannot be read, and returns whether it has. */
    public boolean passOverUnreadable(int partition, long offset) {
        boolean unreadable = offset == next(partition) && place(partition).unreadableAt == offset;
        if (unreadable) {
            owner.onMoved();
            moveTo(partition, offset + 1);
        }
        return unreadable;
    }

    /** Kafka does not have the offset that was asked for. */
    public void onOutOfRange(int partition) {
        // Drop the epoch: had it been usable, Kafka would have reported where the logs diverge instead.
        place(partition).leaderEpoch = NO_EPOCH;
        survey(partition);
    }

    /** The leader epochs show that the log now has other records from this offset on. */
    public void onDiverged(int partition, long offset) {
        Place place = place(partition);
        if (offset < place.next) {
            reset("partition %d was cut back from offset %d to %d".formatted(partition, place.next, offset));
            place.next = offset;
            place.leaderEpoch = NO_EPOCH;
        }
        survey(partition);
    }

    /** The partition's next records cannot be read. Nothing is skipped: they are tried again after a while. */
    public void onUnreadable(int partition, String reason) {
        Place place = place(partition);
        place.close();
        place.unreadableAt = place.next;
        place.retryAt = owner.clock().now() + RETRY_MS;
        pending.add(partition);
        onHeldUp(partition, reason);
    }

    /** Records as an obstacle that the reader cannot read the partition's next record, and keeps trying. */
    public void onHeldUp(int partition, String reason) {
        owner.obstacles().set(topic, partition, "offset %d cannot be read: %s".formatted(next(partition), reason));
    }

    /** Opens the partitions whose survey has been answered, or whose unreadable record is due for another try. */
    void tick() {
        for (int partition : pending.isEmpty() ? List.<Integer>of() : List.copyOf(pending)) {
            Place place = place(partition);
            Log log = place.survey == null ? null : place.survey.answer();
            if (log != null) {
                onSurveyed(partition, log);
            } else if (place.retryAt != null && owner.clock().now() >= place.retryAt) {
                open(partition);
            }
        }
    }

    String topic() {
        return topic;
    }

    /** A counter that rises whenever offsets that were already read may be read again. */
    public int generation() {
        return generation;
    }

    boolean isOtherThan(String id) {
        return !id.isEmpty() && !topicId.isEmpty() && !id.equals(topicId);
    }

    void onLedgerCopied() {
        copied = true;
    }

    /** Returns whether the topic's id is unchanged. If it has changed, the offsets are to be looked up afresh. */
    boolean identify(String id) {
        boolean same = !isOtherThan(id);
        if (!same) {
            // Each partition has its own time, since one may have been far behind the others.
            places.values().stream()
                    .filter(place -> !copied || place.searchMs == Question.NO_SEARCH)
                    .forEach(
                            place -> place.search(copied ? Math.min(place.lastMs, owner.writtenAt()) - OVERLAP_MS : 0));
            reset(
                    copied
                            ? "it and the ledger are copies, whose offsets may differ; each partition goes on from"
                                    + " 5 minutes before its last record that was taken in"
                            : "it was deleted and made again; going on from its start");
        }
        adopt(id);
        return same;
    }

    void adopt(String id) {
        if (copied || (!id.isEmpty() && !id.equals(topicId))) {
            topicId = id.isEmpty() ? topicId : id;
            copied = false;
            owner.onMoved();
        }
    }

    void restore(List<Position> positions, @Nullable LogMark mark) {
        for (int index = 0; index < positions.size(); index++) {
            Place place = place(positions.get(index).getPartition());
            place.next = positions.get(index).getOffset();
            if (mark != null) {
                place.lastMs = mark.getNewestMs().get(index);
            }
            if (mark != null && !mark.getLeaderEpochs().isEmpty()) {
                place.leaderEpoch = mark.getLeaderEpochs().get(index);
                place.searchMs = mark.getSearchMs().get(index);
            }
        }
        if (mark != null) {
            topicId = mark.getTopicId();
            generation = mark.getGeneration();
            copied = mark.getCopied();
        }
    }

    Handover handover() {
        return new Handover(
                topicId,
                generation,
                places.size(),
                places.entrySet().stream()
                        .filter(place -> place.getValue().searchMs == Question.NO_SEARCH)
                        .collect(toMap(Map.Entry::getKey, place -> place.getValue().next)));
    }

    List<Position> positions() {
        return places.entrySet().stream()
                .map(place -> new Position(place.getKey(), place.getValue().next))
                .toList();
    }

    LogMark mark() {
        return new LogMark(
                topicId,
                generation,
                ofEach(place -> place.lastMs),
                ofEach(place -> place.leaderEpoch),
                ofEach(place -> place.searchMs),
                copied);
    }

    private void moveTo(int partition, long offset) {
        Place place = place(partition);
        place.close();
        place.next = offset;
        place.leaderEpoch = NO_EPOCH;
        place.lastMs = UNKNOWN;
        place.searchMs = Question.NO_SEARCH;
        if (followed != null && partition < followed.partitions()) {
            survey(partition);
        }
    }

    private void survey(int partition) {
        Place place = place(partition);
        place.close();
        // A search from time 0 means the start of the log, whatever the timestamps are, so it needs no lookup.
        long searchMs = place.searchMs == 0 ? Question.NO_SEARCH : place.searchMs;
        place.survey = owner.questions().ask(new Question(topic, partition, false, searchMs));
        pending.add(partition);
    }

    private void onSurveyed(int partition, Log log) {
        if (!identify(log.topicId())) {
            int partitions = requireNonNull(followed).partitions();
            places.tailMap(partitions).clear();
            IntStream.range(0, partitions).forEach(this::survey);
            return;
        }
        Place place = place(partition);
        if (place.leaderEpoch > log.leaderEpoch()) {
            // The saved epoch is newer than the leader's. A consumer given it would wait for ever for such a leader.
            place.leaderEpoch = NO_EPOCH;
        }
        if (place.searchMs != Question.NO_SEARCH) {
            place.next = place.searchMs == 0 ? log.start() : log.found();
            place.searchMs = Question.NO_SEARCH;
            owner.onMoved();
        } else if (place.next < log.start()) {
            owner.onExpired(topic, partition, place.next, log.start());
            advance(partition, log.start(), NO_EPOCH);
        } else if (place.next > log.end() && place.leaderEpoch == NO_EPOCH) {
            reset("partition %d was cut back from offset %d to %d".formatted(partition, place.next, log.end()));
            place.search(Math.min(place.lastMs, owner.writtenAt()) + 1);
            survey(partition);
            return;
        }
        if (place.lastMs == UNKNOWN && place.next >= log.end()) {
            place.lastMs = owner.clock().wall();
        }
        open(partition);
    }

    private void open(int partition) {
        Place place = place(partition);
        place.close();
        place.cursor = new Cursor(place.next, place.leaderEpoch);
        pending.remove(partition);
    }

    private void reset(String what) {
        generation++;
        owner.onReset(topic, what);
    }

    private <T> List<T> ofEach(Function<Place, T> part) {
        return places.values().stream().map(part).toList();
    }

    private Place place(int partition) {
        return places.computeIfAbsent(partition, unused -> new Place());
    }
}
