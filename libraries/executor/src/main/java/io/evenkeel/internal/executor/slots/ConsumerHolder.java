package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Seek;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A holder whose records are taken by poll loops. Each {@link Poller} is one of its cores. Retries, time limits and
 * dead letters are the loops' own affair, so a record only ever ends by being committed, or skipped by an operator.
 */
public final class ConsumerHolder<R> extends Holder<R> {
    /** No gateway invites this holder, so at first it reports this often, until a gateway answers. */
    private static final long REGISTER_PERIOD_MS = 50;

    private static final long REGISTER_FOR_MS = 10_000;
    /** How long it waits for its first poller. */
    private static final long VACANT_MS = 10_000;

    private static final int NOT_OURS = -1;

    private final OffsetOrder<R> ready;

    private final PollSize sizes = new PollSize();
    private final Set<Poller<R>> pollers = new LinkedHashSet<>();
    /** The pollers that have not looked at their assignment since the last grant. */
    private final Set<Poller<R>> uninformed = new LinkedHashSet<>();

    private final Map<Integer, Seek> seeks = new TreeMap<>();
    private final long beganAt;
    private long registerAt;
    /** Polls take the partitions in turn, and the next begins after this one. */
    private int lastPartition = -1;

    private double recordBytes = 1;
    private boolean ended;

    private ConsumerHolder(Grant invitation, String incarnation, long maxBytes, OffsetOrder<R> ready, long now) {
        super(invitation, incarnation, new Lines<>(ready, 1, maxBytes, now), 1, maxBytes, now);
        this.ready = ready;
        beganAt = now;
        registerAt = now;
    }

    /** Makes a holder. The caller must already have initialised its transactional id. */
    public static <R> ConsumerHolder<R> of(Grant invitation, String incarnation, long maxBytes, long now) {
        return new ConsumerHolder<>(invitation, incarnation, maxBytes, new OffsetOrder<>(), now);
    }

    public boolean takesPollers() {
        return !ended && !isLeaving();
    }

    /** Whether it has been dropped. What it has not made durable by then may be handed out again. */
    public boolean hasEnded() {
        return ended;
    }

    /** Whether a gateway has answered it. */
    public boolean isKnown() {
        return grant().getEpoch() > 0;
    }

    /** Has the pollers' commits written to Kafka at once. Returns a number to pass to {@link #isDurable}. */
    public long flush() {
        return commits.flush();
    }

    /** Whether that {@link #flush} is safely in Kafka, so that no later holder will hand its records out again. */
    public boolean isDurable(long flush) {
        return commits.isConfirmed(flush);
    }

    /** Asks the gateway to move a partition of the pool's for the whole group. */
    public void requestSeek(int partition, long offset, boolean forward) {
        seeks.put(partition, new Seek(partition, generationOf(partition), offset, forward));
        tellSeeks();
    }

    /** Whether it still waits for the partition to be moved, or taken from the pool. */
    public boolean isSeeking(int partition) {
        return seeks.containsKey(partition);
    }

    public void withdrawSeek(int partition) {
        seeks.remove(partition);
        tellSeeks();
    }

    public boolean isOurs(int partition) {
        return generationOf(partition) != NOT_OURS;
    }

    /** The offset below which all of the partition has been committed, if it has every slot and so can tell. */
    public OptionalLong floor(int partition) {
        return lowestOfWhole(partition, Line::offset);
    }

    /** How far the oldest record that it has yet to hand out is from the partition's end, if it reads the partition. */
    public OptionalLong lag(int partition) {
        HeldPartition<R> held = partitions.get(partition);
        return held == null || held.end == 0
                ? OptionalLong.empty()
                : held.lowest(Line::waitingFrom).stream()
                        .map(from -> Math.max(0, held.end - from))
                        .findAny();
    }

    /** Whether it can read no more until its pollers commit, and has nothing left to hand out. */
    public boolean isFullOfUncommitted() {
        return ready.size() == 0
                && pollers.stream().allMatch(poller -> poller.polling)
                && pollers.stream()
                        .anyMatch(poller ->
                                poller.claims.values().stream().anyMatch(claim -> !claim.isEmpty() && !claim.paused))
                && (!lines.takeMore() || partitions.values().stream().anyMatch(HeldPartition::hasFullSlot));
    }

    @Override
    public int cores() {
        return pollers.size();
    }

    @Override
    public int running() {
        return (int) pollers.stream().filter(poller -> poller.inHand > 0).count();
    }

    /**
     * Estimates each busy consumer's remaining work as {@code max(mean × records in hand, time since its poll ÷ 2)}, up
     * to the horizon. A consumer that has been away for long is likely to stay away, whichever topic it is busy with.
     */
    @Override
    public long occupied(long horizonMs, long now) {
        double meanMs = meanMs(now);
        return Math.round(pollers.stream()
                .filter(poller -> !poller.polling)
                .mapToDouble(poller ->
                        Math.min((double) horizonMs, Math.max(meanMs * poller.inHand, (now - poller.leftPollAt) / 2.0)))
                .sum());
    }

    /** Marks all pollers as lost. A poll loop cannot be interrupted, and finds out at its next commit or poll. */
    @Override
    public void cutShort(long now) {
        ended = true;
        pollers.forEach(Poller::lose);
    }

    @Override
    double meanMs(long now) {
        int inHand = 0;
        for (Poller<R> poller : pollers) {
            inHand += poller.inHand;
        }
        return times.meanMs(
                inHand,
                () -> pollers.stream()
                        .mapToLong(poller -> poller.inHand > 0 ? now - poller.leftPollAt : 0)
                        .sum());
    }

    @Override
    boolean wantsCore(long now) {
        return mayHandOut(now) && (oldestWait(now).isPresent() || hasMoreKeysThanCores());
    }

    /**
     * Also true for a large backlog with more keys than consumers. Quick records of a few keys never show as waiting
     * lines, because each poll claims those lines again.
     */
    @Override
    boolean isPressed(long now) {
        return mayHandOut(now)
                && (oldestWait(now).orElse(0L) >= PRESSED_WAIT_MS
                        || (hasMoreKeysThanCores()
                                && recordsInMemory() * meanMs(now) >= (double) PRESSED_BACKLOG_MS * cores()));
    }

    @Override
    boolean isSoonIdle(HeldSlot<R> slot, double meanMs) {
        return slot.running == 0 || meanMs <= PollSize.WORK_MS;
    }

    @Override
    void onGranted(Grant next, long now) {
        uninformed.addAll(pollers);
        if (seeks.values().removeIf(seek -> seek.getGeneration() != generationOf(seek.getPartition()))) {
            tellSeeks();
        }
    }

    @Override
    void onTick(long now) {
        for (Poller<R> overdue :
                pollers.stream().filter(poller -> poller.isOverdue(now)).toList()) {
            overdue.claims.values().forEach(claim -> free(claim.surrender(Claim.NONE), now));
            overdue.lose();
            dismiss(overdue, now);
        }
        if (pollers.isEmpty() && !isLeaving() && now - beganAt >= VACANT_MS) {
            leave(now);
        }
        if (!isKnown() && now >= registerAt && now - beganAt < REGISTER_FOR_MS) {
            registerAt = now + REGISTER_PERIOD_MS;
            reports.tell(unused -> {});
        }
    }

    void admit(Poller<R> poller) {
        pollers.add(poller);
        uninformed.add(poller);
        reports.tell(unused -> {});
    }

    /** Removes a poller that has given back its records. When the last one is gone, the holder leaves too. */
    void dismiss(Poller<R> poller, long now) {
        uninformed.remove(poller);
        if (pollers.remove(poller) && pollers.isEmpty()) {
            leave(now);
        }
    }

    boolean hasNewsFor(Poller<R> poller) {
        return uninformed.contains(poller);
    }

    /** Whether the group has taken the partition from the pool, or the gateway wants the claim's slots back. */
    boolean takesBack(int partition, Claim<R> claim) {
        return !isOurs(partition)
                || (!isStale(partition, claim)
                        && claim.lines.stream().anyMatch(line -> line.slot.revoked && line.hasHandedOut()));
    }

    /** Returns the pool's partitions, which the poller now knows of. */
    List<Integer> assign(Poller<R> poller, long now) {
        uninformed.remove(poller);
        poller.claims.forEach((partition, claim) -> {
            if (isStale(partition, claim)) {
                free(claim.surrender(Claim.NONE), now);
            }
        });
        return IntStream.range(0, grant().getGenerations().size())
                .filter(this::isOurs)
                .boxed()
                .toList();
    }

    /** Times the poller's last batch when it polls again, and frees the lines whose records it has committed. */
    void onReturned(Poller<R> poller, long now) {
        if (poller.inHand > 0) {
            PollSize.Sample sample = new PollSize.Sample(poller.inHand, now - poller.leftPollAt, poller.onTrial);
            times.add(sample.millis(), sample.records(), now);
            sizes.onTimed(poller.last, sample);
            poller.last = sample;
            Optional.ofNullable(partitions.get(poller.partitionInHand))
                    .ifPresent(partition -> partition.busyMs += sample.millis());
        }
        poller.claims.values().forEach(claim -> free(claim.settle(), now));
    }

    boolean hasRecordsFor(Poller<R> poller, long now) {
        if (!mayHandOut(now) || lines.count() == 0) {
            return false;
        }
        for (int partition : partitions.keySet()) {
            Claim<R> claim = openClaim(poller, partition);
            if (claim != null
                    && (claim.isEmpty()
                            ? !ready.of(partition).isEmpty()
                            : claim.hasRedeliveries() || !new Handout<>(claim, ready.of(partition), now).isEmpty())) {
                return true;
            }
        }
        return false;
    }

    Map<Integer, List<R>> handOut(Poller<R> poller, int maxRecords, long now) {
        if (!mayHandOut(now) || lines.count() == 0) {
            return Map.of();
        }
        int trial = sizes.takeTrial(poller.last, Math.min(maxRecords, (long) recordsInMemory() / (2L * cores())));
        int records = trial > 0 ? trial : Math.min(maxRecords, sizes.usual(meanMs(now)));
        int newLines = (lines.count() + cores() - 1) / cores();
        Map<Integer, List<R>> taken = new LinkedHashMap<>();
        for (HeldPartition<R> partition : inTurn()) {
            Claim<R> claim = poller.inHand < records ? openClaim(poller, partition.index) : null;
            if (claim != null) {
                int before = claim.lines.size();
                List<R> own = take(partition, claim, records - poller.inHand, newLines, now);
                newLines -= claim.lines.size() - before;
                if (!own.isEmpty()) {
                    taken.put(partition.index, own);
                    poller.inHand += own.size();
                    poller.partitionInHand = partition.index;
                    lastPartition = partition.index;
                }
            }
        }
        poller.onTrial = trial > 0;
        poller.leftPollAt = now;
        return taken;
    }

    OptionalLong lowestOfWhole(int partition, ToLongFunction<Line<R>> place) {
        HeldPartition<R> held = partitions.get(partition);
        return held != null && held.isWhole() ? held.lowest(place) : OptionalLong.empty();
    }

    void onDone(Claim.Entry<R> entry) {
        HeldSlot<R> slot = entry.line.slot;
        lines.endHandedOut(entry.line);
        slot.endedBelow = Math.max(slot.endedBelow, entry.item.offset() + 1);
        commits.onDone(slot.partition, 1);
    }

    /** Requeues lines that no consumer claims any longer, and releases recalled slots that are now idle. */
    void free(List<Line<R>> freed, long now) {
        List<HeldSlot<R>> recalled = new ArrayList<>();
        for (Line<R> line : freed) {
            line.slot.running--;
            lines.requeue(line, now);
            if (line.slot.recalled) {
                recalled.add(line.slot);
            }
        }
        if (!recalled.isEmpty()) {
            releaseIfDue(recalled, now);
        }
    }

    private List<R> take(HeldPartition<R> partition, Claim<R> claim, int maxRecords, int maxLines, long now) {
        if (claim.hasRedeliveries()) {
            return claim.redeliver(maxRecords);
        }
        giveUpSkipped(partition, now);
        if (claim.isEmpty() && ready.of(partition.index).isEmpty()) {
            return List.of();
        }
        Handout<R> handout = new Handout<>(claim, ready.of(partition.index), now);
        List<R> records = handout.take(maxRecords, maxLines);
        ready.onRemoved(handout.newLines());
        recordBytes = records.isEmpty() ? recordBytes : (double) claim.newestBytes();
        return records;
    }

    private void giveUpSkipped(HeldPartition<R> partition, long now) {
        for (long offset : partition.lease.getSkips().stream().sorted().toList()) {
            Line<R> line = ready.of(partition.index).remove(offset);
            if (line != null) {
                ready.onRemoved(1);
                Fetch.Item<R> item = lines.endFirst(line);
                line.slot.endedBelow = Math.max(line.slot.endedBelow, offset + 1);
                commits.add(
                        partition,
                        new Commit.Outcome<>(item.record(), line.slot.generation, null, Commit.SKIPPED),
                        item.bytes());
                lines.requeue(line, now);
            }
        }
    }

    private List<HeldPartition<R>> inTurn() {
        List<HeldPartition<R>> order =
                new ArrayList<>(partitions.tailMap(lastPartition + 1).values());
        order.addAll(partitions.headMap(lastPartition + 1).values());
        return order;
    }

    /** The poller's claim, if it takes records of the partition just now. */
    private @Nullable Claim<R> openClaim(Poller<R> poller, int partition) {
        Claim<R> claim = poller.claims.get(partition);
        return claim != null && claim.assigned && !claim.paused ? claim : null;
    }

    /** How long the oldest free line has waited, of the partitions that some consumer has not paused. */
    private Optional<Long> oldestWait(long now) {
        return partitions.keySet().stream()
                .filter(partition -> !ready.of(partition).isEmpty()
                        && pollers.stream().anyMatch(poller -> openClaim(poller, partition) != null))
                .map(partition -> now - ready.of(partition).firstEntry().getValue().readySince)
                .max(Long::compare);
    }

    /**
     * Whether the claim dates from before a seek or a loss of records, so that its offsets now mean something else.
     * Such a claim is dropped without a call to the rebalance listener.
     */
    private boolean isStale(int partition, Claim<R> claim) {
        return isOurs(partition) && !claim.isEmpty() && claim.lines.get(0).slot.generation != generationOf(partition);
    }

    private boolean hasMoreKeysThanCores() {
        return lines.count() > cores() && running() == cores();
    }

    private double recordsInMemory() {
        return (double) lines.bytes() / recordBytes;
    }

    private boolean mayHandOut(long now) {
        return mayStart(now) && !feed().getPaused() && !pollers.isEmpty();
    }

    private int generationOf(int partition) {
        List<Integer> generations = grant().getGenerations();
        return partition < generations.size() ? generations.get(partition) : NOT_OURS;
    }

    private void tellSeeks() {
        reports.tell(report -> report.setSeeks(List.copyOf(seeks.values())));
    }
}
