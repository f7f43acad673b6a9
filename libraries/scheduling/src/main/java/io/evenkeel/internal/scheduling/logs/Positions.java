package io.evenkeel.internal.scheduling.logs;

import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.LogMark;
import io.evenkeel.internal.schemas.Position;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * The read positions of all input topics, with one {@link Bookmark} for each. They commit in the same transaction as
 * the effects of the records, so no record takes effect twice.
 */
public final class Positions {
    /** The gateway does not read this topic, but keeps its id in order to notice when it is recreated. */
    public static final String ASSIGNMENTS = "assignments";

    /** The name of a feed's bookmark is this prefix followed by the feed's topic. */
    public static final String FEED = "feed:";

    private static final String LEDGER = "ledger";

    /** The wait between a loss of records and the audit, in which the nodes recover their own read positions. */
    private static final long AUDIT_DELAY_MS = 5000;

    private final Function<String, TopicLayout> layouts;
    private final PoolClock clock;
    private final LossListener listener;
    private final Obstacles obstacles = new Obstacles(this::onMoved);
    private final Questions questions;
    private final Map<String, Bookmark> bookmarks = new TreeMap<>();
    private long writtenAt;
    private long auditAt;
    private boolean moved = true;

    /**
     * {@code layouts} describes the pool's own topics, by their names within the pool. The layouts must not change
     * during the term.
     */
    public Positions(PoolState state, Function<String, TopicLayout> layouts, PoolClock clock, LossListener listener) {
        this.layouts = layouts;
        this.clock = clock;
        this.listener = listener;
        questions = new Questions(clock, obstacles);
        state.checkpoint().ifPresent(saved -> {
            saved.getInputs()
                    .forEach((topic, positions) ->
                            of(topic).restore(positions, saved.getLogs().get(topic)));
            writtenAt = saved.getWrittenAt();
            auditAt = saved.getAuditAt();
        });
        String ledgerId = layouts.apply(LEDGER).id();
        if (of(LEDGER).isOtherThan(ledgerId)) {
            // The checkpoint was written to a topic with another id, so this ledger is a copy.
            bookmarks.values().forEach(Bookmark::onLedgerCopied);
        }
        of(LEDGER).adopt(ledgerId);
        of(ASSIGNMENTS).identify(layouts.apply(ASSIGNMENTS).id());
    }

    /** The committed offset of the first record not yet taken in. */
    public static long committed(PoolState state, String topic, int partition) {
        return state.checkpoint().stream()
                .flatMap(saved -> saved.getInputs().getOrDefault(topic, List.of()).stream())
                .filter(position -> position.getPartition() == partition)
                .mapToLong(Position::getOffset)
                .findFirst()
                .orElse(0);
    }

    public Bookmark of(String topic) {
        return bookmarks.computeIfAbsent(topic, unused -> new Bookmark(topic, this));
    }

    public Bookmark ofFeed(String topic) {
        return of(FEED + topic);
    }

    /** Empty for a feed that the pool has never read. */
    public Optional<Bookmark> knownFeed(String topic) {
        return Optional.ofNullable(bookmarks.get(FEED + topic));
    }

    /** Drops the position of a feed of jobs, and returns it. Empty if there was none. */
    public Optional<Bookmark.Handover> forgetFeed(String topic) {
        Optional<Bookmark> forgotten = Optional.ofNullable(bookmarks.remove(FEED + topic));
        forgotten.ifPresent(Bookmark::close);
        moved = true;
        return forgotten.map(Bookmark::handover).filter(position -> position.partitions() > 0);
    }

    public void follow(Input input) {
        TopicLayout layout = layouts.apply(input.topic());
        of(input.topic()).identify(layout.id());
        of(input.topic()).follow(layout, Start.EARLIEST);
    }

    /** Asks where one of the pool's own topics ends now. */
    public Watermark watermark(String topic) {
        Bookmark bookmark = requireNonNullElseGet(bookmarks.get(topic), () -> new Bookmark(topic, this));
        return new Watermark(bookmark, layouts.apply(topic).partitions(), questions);
    }

    public Questions questions() {
        return questions;
    }

    public Obstacles obstacles() {
        return obstacles;
    }

    /** Acts on the answers that have come. */
    public void tick() {
        bookmarks.values().forEach(Bookmark::tick);
    }

    /** Whether an audit is due. It returns true once, a while after assignments or reports may have been lost. */
    public boolean takeAudit() {
        boolean due = auditAt > 0 && clock.now() >= auditAt;
        if (due) {
            auditAt = 0;
            moved = true;
        }
        return due;
    }

    /** Whether anything that a checkpoint holds of the positions has changed since the last checkpoint. */
    public boolean haveMoved() {
        return moved;
    }

    /** Makes a checkpoint of the positions and the clock. The caller must have the intake add its counts. */
    public Checkpoint toCheckpoint(String source) {
        Map<String, List<Position>> inputs = new TreeMap<>();
        Map<String, LogMark> logs = new TreeMap<>();
        bookmarks.forEach((topic, bookmark) -> {
            inputs.put(topic, bookmark.positions());
            logs.put(topic, bookmark.mark());
        });
        moved = false;
        writtenAt = clock.wall();
        return new Checkpoint(source, inputs, clock.now(), 0L, logs, writtenAt, auditAt, 0L, 0L, obstacles.toRecords());
    }

    PoolClock clock() {
        return clock;
    }

    long writtenAt() {
        return writtenAt;
    }

    void onMoved() {
        moved = true;
    }

    void onReset(String topic, String what) {
        onLoss(topic);
        listener.onReset(topic, what);
    }

    void onExpired(String topic, int partition, long from, long to) {
        onLoss(topic);
        listener.onExpired(topic, partition, from, to);
    }

    private void onLoss(String topic) {
        moved = true;
        if (topic.equals(ASSIGNMENTS) || topic.equals(Input.REPORTS.topic())) {
            auditAt = clock.now() + AUDIT_DELAY_MS;
        }
    }
}
