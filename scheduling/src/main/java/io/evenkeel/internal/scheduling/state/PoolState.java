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
 * The committed contents of the ledger topic. Every gateway keeps one: a standby from the topic, the active one from
 * its own commits. One thread applies entries and any thread may read; the records in it are never changed.
 */
public final class PoolState {
    public static final int STEPS_KEPT = 1000;

    private final ConcurrentNavigableMap<Long, StepRecord> steps = new ConcurrentSkipListMap<>();
    private final JobTable jobs;
    private final DeliveryTable deliveries;
    private final Set<String> drained = ConcurrentHashMap.newKeySet();
    private final Map<String, KindEntry> kinds = new ConcurrentSkipListMap<>();
    private final Map<String, Suspicion> suspicions = new ConcurrentSkipListMap<>();
    private final Map<String, QueueEntry> queues = new ConcurrentSkipListMap<>();
    private final Map<String, FeedEntry> feeds = new ConcurrentSkipListMap<>();
    private final Map<String, DirectEntry> directFeeds = new ConcurrentSkipListMap<>();

    /** By feed, and then by key. */
    private final Map<String, Map<String, LeaseEntry>> leases = new ConcurrentHashMap<>();

    private volatile @Nullable Checkpoint checkpoint;
    private volatile DemandState demand = new DemandState(0L, 0L);

    /** With no limit on memory. */
    public PoolState() {
        this(MemoryBudget.UNLIMITED);
    }

    public PoolState(MemoryBudget memory) {
        jobs = new JobTable(memory.total());
        deliveries = new DeliveryTable(jobs.backlog(), memory.deliveries());
    }

    /** For an entry whose offset is not known. */
    public void apply(String key, @Nullable LedgerEntry entry) {
        apply(key, entry, 0);
    }

    /** Takes the next record of the ledger topic, which is at or after this offset. A null entry deletes its key. */
    public void apply(String key, @Nullable LedgerEntry entry, long offset) {
        if (entry == null) {
            delete(key);
            return;
        }
        entry.getJob().ifPresent(jobs::put);
        entry.getTask().ifPresent(jobs::put);
        entry.getDelivery().ifPresent(delivery -> deliveries.put(delivery, offset));
        entry.getBatch().ifPresent(batch -> jobs.setForgotten(batch.getName(), batch));
        entry.getDrained().ifPresent(drained::add);
        entry.getKind().ifPresent(kind -> kinds.put(kind.getName(), kind));
        entry.getSuspicion().ifPresent(suspicion -> suspicions.put(key, suspicion));
        entry.getQueue().ifPresent(queue -> queues.put(queue.getName(), queue));
        entry.getFeed().ifPresent(feed -> feeds.put(feed.getTopic(), feed));
        entry.getDirect().ifPresent(feed -> directFeeds.put(FeedNames.of(feed.getFeed()), feed));
        entry.getLeases()
                .ifPresent(partition -> leases.computeIfAbsent(
                                partition.getFeed(), unused -> new ConcurrentSkipListMap<>())
                        .put(key, partition));
        entry.getCheckpoint().ifPresent(value -> checkpoint = value);
        entry.getDemand().ifPresent(value -> demand = value);
        entry.getStep().ifPresent(step -> {
            steps.put(step.getStep(), step);
            steps.headMap(steps.lastKey() - STEPS_KEPT, true).clear();
        });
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

    /** What the active gateway waits for. */
    public List<Obstacle> obstacles() {
        return checkpoint().map(Checkpoint::getObstacles).orElse(List.of());
    }

    /** The memory of the ended jobs that cannot be forgotten yet. It counts against the backlog's limit. */
    public long pinnedMemory() {
        return checkpoint().map(Checkpoint::getPinnedBytes).orElse(0L);
    }

    /** The ids of the drained nodes, live or not. */
    public Set<String> drained() {
        return Collections.unmodifiableSet(drained);
    }

    /** In order of name. */
    public Map<String, KindEntry> kinds() {
        return Collections.unmodifiableMap(kinds);
    }

    /** What operators have set, in order of name. */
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

    /** A task's entry goes only when its job has ended, which has already removed it here. */
    private void delete(String key) {
        String kind = key.substring(0, key.indexOf('/') + 1);
        String name = key.substring(kind.length());
        switch (kind) {
            case Keys.JOB -> jobs.remove(name);
            case Keys.DRAIN -> drained.remove(name);
            case Keys.KIND -> kinds.remove(name);
            case Keys.QUEUE -> queues.remove(name);
            case Keys.SUSPICION -> suspicions.remove(key);
            case Keys.DELIVERY -> deliveries.remove(name);
            case Keys.BATCH -> jobs.setForgotten(name, null);
            case Keys.DIRECT -> directFeeds.remove(name);
            case Keys.LEASES -> leases.values().forEach(partitions -> partitions.remove(key));
            default -> {}
        }
    }
}
