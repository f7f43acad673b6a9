package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.schemas.Job;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Finds slots for one task after another by asking the {@link PlacementStack}, and keeps the bins sorted with the least
 * filled first.
 */
final class Chooser {
    /** How many nodes are compared where the first that fits need not be the best. */
    private static final int SHORTLIST = 100;

    private final Snapshot snapshot;
    private final PlacementStack stack;
    private final Comparator<Bin> leastFilledFirst;

    /** The bins whose workloads have room within the horizon, those with an idle core first. */
    private final NavigableSet<Bin> open;

    /** The bins without room within the horizon. Only a stage that looks beyond the horizon uses them. */
    private final NavigableSet<Bin> closed;

    private boolean passedOver;

    /**
     * Sorts the snapshot's bins. {@code isSlow} says, given a node's incarnation, whether it holds steps up; such nodes
     * are filled last.
     */
    Chooser(Snapshot snapshot, PlacementStack stack, Predicate<String> isSlow) {
        this.snapshot = snapshot;
        this.stack = stack;
        BitSet slow = new BitSet();
        snapshot.bins()
                .forEach(bin ->
                        slow.set(bin.index(), isSlow.test(bin.node().member.incarnation())));
        leastFilledFirst = Comparator.comparing((Bin bin) -> slow.get(bin.index()))
                .thenComparingDouble(bin -> -bin.account().unspentShare())
                .thenComparingInt(Bin::index);
        open = new TreeSet<>(
                Comparator.comparing((Bin bin) -> !bin.hasIdleCore()).thenComparing(leastFilledFirst));
        closed = new TreeSet<>(leastFilledFirst);
        snapshot.bins().forEach(this::file);
    }

    /** False once no further search can find a slot. */
    boolean mayHaveRoom() {
        return !open.isEmpty() || !passedOver;
    }

    boolean hasIdleCore() {
        return !open.isEmpty() && open.first().hasIdleCore();
    }

    /** Whether some node has enough idle resources for a task of this job. */
    boolean hasIdleRoomFor(Job job) {
        return open.stream()
                .takeWhile(Bin::hasIdleCore)
                .anyMatch(bin -> bin.free().fits(job));
    }

    /** Books the slot, and spends its work from the node's workload. */
    void take(Slot slot) {
        change(slot.bin(), bin -> bin.take(slot));
    }

    void change(Bin bin, Consumer<Bin> change) {
        (isOpen(bin) ? open : closed).remove(bin);
        change.accept(bin);
        file(bin);
    }

    /**
     * Returns the slots for the task and the rest of its gang, or an empty list if there is no room.
     *
     * @param urgent whether it passes attempts that wait on nodes, and so wants the soonest start
     */
    List<Slot> choose(Task task, Needs needs, boolean urgent) {
        Search search = new Search(task, needs, urgent);
        List<Slot> slots = stack.choose(search);
        passedOver |= slots.isEmpty() && !search.eligible.isEmpty();
        return slots;
    }

    /** Whether an attempt may go on waiting for its slot. */
    boolean keeps(Slot slot) {
        return slot.startMs() == 0 || stack.keeps(slot, snapshot);
    }

    private void file(Bin bin) {
        (isOpen(bin) ? open : closed).add(bin);
    }

    private static boolean isOpen(Bin bin) {
        return bin.hasRoomWithin(bin.horizon().millis() - 1);
    }

    /** The nodes that one task may go to, as the stages see them. */
    final class Search {
        private final Task task;
        private final Needs needs;
        private final boolean urgent;
        private final BitSet eligible;

        private Search(Task task, Needs needs, boolean urgent) {
            this.task = task;
            this.needs = needs;
            this.urgent = urgent;
            eligible = snapshot.eligible(needs);
        }

        Task task() {
            return task;
        }

        Needs needs() {
            return needs;
        }

        boolean isUrgent() {
            return urgent;
        }

        Snapshot snapshot() {
            return snapshot;
        }

        boolean isEligible(Bin bin) {
            return eligible.get(bin.index());
        }

        /** Whether the slot starts at once, or else within the horizon and the node's workload. */
        boolean mayTake(Slot slot) {
            Bin bin = slot.bin();
            return slot.startMs() == 0
                    || (slot.startMs() < bin.horizon().millis()
                            && bin.canHold(slot)
                            && bin.account().allowsBindingAhead());
        }

        /** The eligible bins that have room, in the order in which they are filled. */
        List<Bin> bins() {
            return open.stream().filter(this::isEligible).toList();
        }

        /** The slots that the task may take on the first {@code SHORTLIST} eligible bins that offer one. */
        List<Slot> shortlist() {
            return slots(open.stream(), this::mayTake);
        }

        /**
         * Like {@link #shortlist}, but also with slots that start beyond the horizon and within the longest horizon.
         * Those are left out once any task in this plan has found no room, because later tasks would otherwise keep
         * taking the room that it waits for.
         */
        List<Slot> shortlistWithinLongestHorizon() {
            return passedOver
                    ? shortlist()
                    : slots(
                            Stream.concat(
                                    open.stream(),
                                    closed.stream()
                                            .filter(bin -> bin.node().workload.ceiling() > 0 && !bin.hasIdleCore())),
                            slot -> slot.startMs() < slot.bin().horizon().longestMs()
                                    && slot.bin().canHold(slot));
        }

        /**
         * Returns the slot on the node whose workload is least filled. Nodes that could start the task at once are
         * preferred.
         */
        Optional<Slot> leastFilled(Predicate<Bin> among) {
            Slot best = null;
            for (Bin bin : open) {
                Slot slot = isEligible(bin) && among.test(bin) ? snapshot.slot(task, bin) : null;
                if (slot != null && mayTake(slot)) {
                    // The node that last had this task gets no preference for an immediate start: its own estimates may
                    // differ from the gateway's, and it may leave the task waiting again.
                    if (slot.startMs() == 0 && !task.wasLastOn(bin.host().id())) {
                        return Optional.of(slot);
                    }
                    best = best == null || leastFilledFirst.compare(bin, best.bin()) < 0 ? slot : best;
                    if (!bin.hasIdleCore()) {
                        break;
                    }
                }
            }
            return Optional.ofNullable(best);
        }

        private List<Slot> slots(Stream<Bin> bins, Predicate<Slot> acceptable) {
            return bins.filter(this::isEligible)
                    .map(bin -> snapshot.slot(task, bin))
                    .filter(acceptable)
                    .limit(SHORTLIST)
                    .toList();
        }
    }
}
