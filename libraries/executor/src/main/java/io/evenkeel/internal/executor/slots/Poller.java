package io.evenkeel.internal.executor.slots;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One consumer's part in one polled feed, as a state machine. It outlives the holders that it joins. Not thread-safe.
 *
 * <p>The pool is one member of the consumer group, and every poller is assigned all the pool's partitions. A poll gives
 * it records of keys that no other has. It keeps those keys until it has committed their records and polls again.
 */
public final class Poller<R> {
    final NavigableMap<Integer, Claim<R>> claims = new TreeMap<>();

    /** Whether the consumer is inside a poll. If it is not, {@code leftPollAt} is when its last poll ended. */
    boolean polling;

    long leftPollAt;
    /** The number of records that the last poll returned, until the next poll begins. */
    int inHand;

    int partitionInHand;
    boolean onTrial;
    PollSize.Sample last = PollSize.Sample.NONE;

    private final long maxIntervalMs;
    private @Nullable ConsumerHolder<R> holder;
    private boolean lost;

    /** If it stays away from polling for longer than this, it loses its records to the others. */
    public Poller(long maxIntervalMs) {
        this.maxIntervalMs = maxIntervalMs;
    }

    /** The holder that this poller has joined, or null. */
    public @Nullable ConsumerHolder<R> holder() {
        return holder;
    }

    /** Joins a holder. The poller must have left its previous one. */
    public void join(ConsumerHolder<R> next, long now) {
        holder = next;
        leftPollAt = now;
        next.admit(this);
    }

    /** Gives back all that it has not committed, and loses its assignment. */
    public void leave(long now) {
        revoke(assignment(), now);
        if (holder != null) {
            holder.dismiss(this, now);
        }
        holder = null;
        lost = false;
        inHand = 0;
    }

    /** Whether its records have gone to others, or may have. It can commit nothing, and must {@link #leave}. */
    public boolean isLost() {
        return lost;
    }

    public void beginPoll(long now) {
        polling = true;
        if (holder != null && !lost) {
            holder.onReturned(this, now);
        }
        inHand = 0;
    }

    /**
     * Takes records, by partition and in the order of their offsets. If there are any, the caller must end the poll.
     * There are none while the poller {@linkplain #hasNewAssignment has a new assignment}.
     */
    public Map<Integer, List<R>> take(int maxRecords, long now) {
        return holder == null || lost || hasNewAssignment() ? Map.of() : holder.handOut(this, maxRecords, now);
    }

    public void endPoll(long now) {
        polling = false;
        leftPollAt = now;
    }

    public boolean hasRecords(long now) {
        return holder != null && !lost && holder.hasRecordsFor(this, now);
    }

    public SortedSet<Integer> assignment() {
        return partitions((index, claim) -> claim.assigned);
    }

    /** Whether {@link #toRevoke} or {@link #assignNew} may find something. It costs far less. */
    public boolean hasNewAssignment() {
        return holder != null && holder.hasNewsFor(this);
    }

    /** The partitions for which the consumer is to commit what it can, and then call {@link #revoke}. */
    public SortedSet<Integer> toRevoke() {
        ConsumerHolder<R> current = holder;
        return partitions((index, claim) -> claim.assigned && (current == null || current.takesBack(index, claim)));
    }

    public void revoke(Collection<Integer> partitions, long now) {
        for (int partition : partitions) {
            Claim<R> claim = claimOf(partition);
            surrender(claim, Claim.NONE, now);
            claim.assigned = false;
            claim.paused = false;
        }
    }

    /** Takes up the pool's partitions that it lacks, and returns them. */
    public SortedSet<Integer> assignNew(long now) {
        SortedSet<Integer> added = new TreeSet<>(holder == null || lost ? List.of() : holder.assign(this, now));
        added.removeAll(assignment());
        added.forEach(partition -> claims.computeIfAbsent(partition, unused -> new Claim<>()).assigned = true);
        return added;
    }

    /** Whether the partition is assigned. The other methods that take a partition require that it is. */
    public boolean isAssigned(int partition) {
        Claim<R> claim = claims.get(partition);
        return claim != null && claim.assigned;
    }

    public void setPaused(int partition, boolean paused) {
        claimOf(partition).paused = paused;
    }

    public SortedSet<Integer> paused() {
        return partitions((index, claim) -> claim.paused);
    }

    /**
     * The consumer's position. Empty if it has had no record of the partition, and its holder lacks some of the slots.
     */
    public OptionalLong position(int partition) {
        if (holder != null && !lost) {
            holder.lowestOfWhole(partition, Line::waitingFrom).ifPresent(claimOf(partition)::advanceTo);
        }
        return claimOf(partition).position();
    }

    /** See {@link Claim#isAhead}. */
    public boolean isAhead(int partition, long offset) {
        return claimOf(partition).isAhead(offset);
    }

    /** See {@link Claim#seek}. */
    public boolean seek(int partition, long offset) {
        return claimOf(partition).seek(offset);
    }

    /** See {@link Claim#rewind}. */
    public void rewind(int partition) {
        claimOf(partition).rewind();
    }

    /** The whole group has been {@linkplain ConsumerHolder#requestSeek moved} there. */
    public void onMoved(int partition, long offset, long now) {
        surrender(claimOf(partition), offset, now);
    }

    /**
     * Commits up to the offset, which is the one after the last record that the consumer has finished. The poller must
     * not be lost.
     */
    public void commit(int partition, long offset) {
        claimOf(partition).commit(offset, requireNonNull(holder)::onDone);
    }

    /**
     * Commits all delivered records, and returns the positions in the partitions that had any. The poller must not be
     * lost.
     */
    public Map<Integer, Long> commitDelivered() {
        Map<Integer, Long> positions = new TreeMap<>();
        claims.forEach((partition, claim) -> {
            int before = claim.uncommitted();
            if (before > 0) {
                claim.commitDelivered(requireNonNull(holder)::onDone);
            }
            if (claim.uncommitted() < before) {
                positions.put(partition, claim.position().orElseThrow());
            }
        });
        return positions;
    }

    boolean isOverdue(long now) {
        return !polling && now - leftPollAt > maxIntervalMs;
    }

    void lose() {
        lost = true;
    }

    private void surrender(Claim<R> claim, long position, long now) {
        if (holder != null) {
            holder.free(claim.surrender(position), now);
        }
    }

    private SortedSet<Integer> partitions(BiPredicate<Integer, Claim<R>> condition) {
        SortedSet<Integer> found = new TreeSet<>();
        claims.forEach((partition, claim) -> {
            if (condition.test(partition, claim)) {
                found.add(partition);
            }
        });
        return found;
    }

    private Claim<R> claimOf(int partition) {
        return requireNonNull(claims.get(partition), "the partition is not assigned");
    }
}
