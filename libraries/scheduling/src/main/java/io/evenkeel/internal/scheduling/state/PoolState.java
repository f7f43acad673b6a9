package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.schemas.Checkpoint;
import io.evenkeel.internal.schemas.DemandState;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Obstacle;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.schemas.Suspicion;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The content of the ledger topic, in memory. It is the only model of that content, and changes only by applying ledger
 * entries. A standby applies them as it reads the topic. The active gateway applies each entry as soon as it decides on
 * it, before the commit, and notes in the {@link Journal} how to undo it.
 *
 * <p>The checkpoint, the steps, bare demand and the direct feeds' entries are summaries, which no decision of the same
 * term reads back. They are therefore applied only once they are committed.
 *
 * <p>One thread applies entries and any thread may read; the records in the state are never changed.
 */
public final class PoolState {
    public static final int STEPS_KEPT = 1000;

    private final ConcurrentNavigableMap<Long, StepRecord> steps = new ConcurrentSkipListMap<>();
    private final Journal journal = new Journal();
    private final JobTable jobs;
    private final DeliveryTable deliveries;
    private final ScheduleTable schedules;
    private final UsageTable usage = new UsageTable();
    private final Map<String, String> drained = new ConcurrentHashMap<>();
    private final Map<String, KindEntry> kinds = new ConcurrentHashMap<>();
    private final Map<String, Suspicion> suspicions = new ConcurrentSkipListMap<>();
    private final Map<String, QueueEntry> queues = new ConcurrentSkipListMap<>();
    private final Map<String, FeedEntry> feeds = new ConcurrentSkipListMap<>();
    private final Map<String, DirectEntry> directFeeds = new ConcurrentSkipListMap<>();

    /** By feed, and then by key. */
    private final Map<String, Map<String, LeaseEntry>> leases = new ConcurrentHashMap<>();

    /** Where the committed part of the topic ends, as far as is known. */
    private long nextOffset;

    private volatile @Nullable Checkpoint checkpoint;
    private volatile DemandState demand = new DemandState(0L, 0L);

    /** With no limit on memory. */
    public PoolState() {
        this(MemoryBudget.UNLIMITED);
    }

    public PoolState(MemoryBudget memory) {
        jobs = new JobTable(memory.total());
        deliveries = new DeliveryTable(jobs.backlog(), memory.deliveries());
        schedules = new ScheduleTable(jobs.backlog());
    }

    /** Takes the record of the ledger topic that has this offset. A null entry deletes its key. */
    public void apply(String key, @Nullable LedgerEntry entry, long offset) {
        nextOffset = offset;
        String kind = Keys.kindOf(key);
        if (Keys.isSummary(kind)) {
            applySummary(key, entry);
        } else {
            change(kind, key, entry == null ? null : jobs.withinMemory(entry));
        }
        nextOffset = offset + 1;
    }

    /** Takes a transaction of this gateway's own, whose last ledger record has this offset. */
    public void onCommitted(Outbox.Batch batch, long lastOffset) {
        batch.entries().forEach((key, entry) -> {
            if (Keys.isSummary(Keys.kindOf(key))) {
                applySummary(key, entry);
            }
        });
        journal.onCommitted(batch.position());
        nextOffset = lastOffset + 1;
    }

    public Journal journal() {
        return journal;
    }

    /** The offset from which to read the topic on. */
    public long nextOffset() {
        return nextOffset;
    }

    /** Empty in a pool where no gateway has been active yet. */
    public Optional<Checkpoint> checkpoint() {
        return Optional.ofNullable(checkpoint);
    }

    public JobTable jobs() {
        return jobs;
    }

    public DeliveryTable deliveries() {
        return deliveries;
    }

    public ScheduleTable schedules() {
        return schedules;
    }

    public UsageTable usage() {
        return usage;
    }

    /** The partitions and feed outputs that are blocked on the active gateway, as of its last checkpoint. */
    public List<Obstacle> obstacles() {
        return checkpoint().map(Checkpoint::getObstacles).orElse(List.of());
    }

    /** The memory of the ended jobs that cannot be forgotten yet. It counts against the backlog's limit. */
    public long pinnedMemory() {
        return checkpoint().map(Checkpoint::getPinnedBytes).orElse(0L);
    }

    /** The ids of the drained nodes, live or not. */
    public Set<String> drained() {
        return Collections.unmodifiableSet(drained.keySet());
    }

    /** By name. */
    public Map<String, KindEntry> kinds() {
        return Collections.unmodifiableMap(kinds);
    }

    /** The queue settings that operators have made, in order of name. */
    public Map<String, QueueEntry> queues() {
        return Collections.unmodifiableMap(queues);
    }

    /** By name. */
    public Map<String, DirectEntry> directFeeds() {
        return Collections.unmodifiableMap(directFeeds);
    }

    /** One for each partition that the direct feed has begun. */
    public List<LeaseEntry> leases(String feed) {
        return List.copyOf(leases.getOrDefault(feed, Map.of()).values());
    }

    /** By name. A feed that nobody has changed from the defaults has no entry. */
    public Map<String, FeedEntry> feeds() {
        return Collections.unmodifiableMap(feeds);
    }

    public Collection<Suspicion> suspicions() {
        return Collections.unmodifiableCollection(suspicions.values());
    }

    public DemandState demand() {
        return demand;
    }

    /** Newest first. */
    public Stream<StepRecord> steps() {
        return steps.descendingMap().values().stream();
    }

    public Optional<StepRecord> step(long number) {
        return Optional.ofNullable(steps.get(number));
    }

    /** Takes an entry that this gateway has decided on. */
    void propose(String key, @Nullable LedgerEntry entry) {
        String kind = Keys.kindOf(key);
        if (!Keys.isSummary(kind)) {
            journal.record(() -> change(kind, key, entry));
        }
    }

    /**
     * Applies an entry, and returns an action that undoes it. The deletion of a task's entry or of an end is ignored,
     * because those are deleted only with or after the end or deletion of their job.
     */
    private Runnable change(String kind, String key, @Nullable LedgerEntry entry) {
        Optional<LedgerEntry> value = Optional.ofNullable(entry);
        if (kind.equals(Keys.TASK) || kind.equals(Keys.END)) {
            return value.flatMap(LedgerEntry::getTask)
                    .map(jobs::put)
                    .or(() -> value.flatMap(LedgerEntry::getEnd).map(jobs::put))
                    .orElse(() -> {});
        }
        String name = key.substring(kind.length());
        return switch (kind) {
            case Keys.JOB -> value.flatMap(LedgerEntry::getJob).map(jobs::put).orElseGet(() -> jobs.remove(name));
            case Keys.DELIVERY ->
                value.flatMap(LedgerEntry::getDelivery)
                        .map(delivery -> deliveries.put(delivery, nextOffset))
                        .orElseGet(() -> deliveries.remove(name));
            case Keys.BATCH -> set(jobs.forgotten, name, value.flatMap(LedgerEntry::getBatch));
            case Keys.DRAIN -> set(drained, name, value.flatMap(LedgerEntry::getDrained));
            case Keys.KIND -> set(kinds, name, value.flatMap(LedgerEntry::getKind));
            case Keys.QUEUE -> set(queues, name, value.flatMap(LedgerEntry::getQueue));
            case Keys.FEED -> set(feeds, name, value.flatMap(LedgerEntry::getFeed));
            case Keys.SUSPICION -> set(suspicions, name, value.flatMap(LedgerEntry::getSuspicion));
            case Keys.SCHEDULE ->
                schedules.putSpec(name, value.flatMap(LedgerEntry::getSchedule).orElse(null));
            case Keys.SCHEDULE_PROGRESS ->
                schedules.putProgress(
                        name, value.flatMap(LedgerEntry::getScheduleProgress).orElse(null));
            case Keys.USAGE ->
                usage.put(name, value.flatMap(LedgerEntry::getUsage).orElse(null));
            default -> () -> {};
        };
    }

    private void applySummary(String key, @Nullable LedgerEntry entry) {
        if (entry == null) {
            directFeeds.keySet().removeIf(name -> key.equals(Keys.DIRECT + name));
            leases.values().forEach(partitions -> partitions.remove(key));
            return;
        }
        entry.getDirect().ifPresent(feed -> directFeeds.put(FeedNames.of(feed.getFeed()), feed));
        entry.getLeases()
                .ifPresent(partition -> leases.computeIfAbsent(
                                partition.getFeed(), unused -> new ConcurrentSkipListMap<>())
                        .put(key, partition));
        entry.getDemand().ifPresent(value -> demand = value);
        entry.getStep().ifPresent(step -> {
            steps.put(step.getStep(), step);
            steps.headMap(steps.lastKey() - STEPS_KEPT, true).clear();
        });
        entry.getCheckpoint().ifPresent(value -> {
            deliveries.onCommitted(value.getDeliveries());
            checkpoint = value;
        });
    }

    private static <V> Runnable set(Map<String, V> map, String name, Optional<V> value) {
        V before = value.isPresent() ? map.put(name, value.get()) : map.remove(name);
        return () -> map.compute(name, (unused, now) -> before);
    }
}
