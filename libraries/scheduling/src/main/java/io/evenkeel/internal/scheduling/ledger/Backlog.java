package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.scheduling.learning.Kinds;
import io.evenkeel.internal.scheduling.state.Needs;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The tasks that are ready to be assigned. Each queue is ordered by priority, then by {@link Turns turn}, then (within
 * a batch, whose jobs share a turn) with the longest critical path first, and then by arrival. A task's critical path
 * is its own time plus that of the longest chain of jobs that waits for it.
 *
 * <p>Tasks with equal {@link Needs} form a <i>cohort</i>, and each queue keeps its cohorts in the order of their first
 * tasks. So a plan that cannot place a task skips the task's whole cohort at once, and looks at no more of the backlog
 * than it can use.
 */
public final class Backlog {
    /** A cohort's tasks have the same kind and cores, so a new estimate for the kind cannot change their order. */
    private static final Comparator<Task> WITHIN_A_COHORT = (a, b) -> {
        int byPriorityAndTurn = Task.BY_PRIORITY_AND_TURN.compare(a, b);
        int byPath = byPriorityAndTurn != 0 ? byPriorityAndTurn : Double.compare(knownPathMs(b), knownPathMs(a));
        return byPath != 0 ? byPath : Task.BY_ARRIVAL.compare(a, b);
    };

    /**
     * The time assumed for a kind with no estimate. It sorts first: it may be the longest, and only running it tells.
     */
    private static final double UNKNOWN_MS = 1e13;

    static final class Cohort {
        final Needs needs;
        final NavigableSet<Task> tasks = new TreeSet<>(WITHIN_A_COHORT);
        /**
         * The kind's mean time when the cohort last entered its queue's order. It is copied because a sort key must not
         * change while the cohort is in the sorted set.
         */
        double learned;

        Cohort(Needs needs) {
            this.needs = needs;
        }

        /**
         * The task's critical path in milliseconds. A given cost is used as it is, not corrected by measured times: the
         * first tasks to end are the shortest, so the correction would put their kind's long tasks last.
         */
        double size(Task task) {
            return knownPathMs(task) + (needs.priced() ? 0 : learned);
        }
    }

    private final Kinds kinds;
    private final Map<String, Set<Cohort>> byKind = new HashMap<>();

    private final Set<Needs> wantingGpus = new LinkedHashSet<>();
    private final Map<Needs, Cohort> cohorts = new HashMap<>();
    private final Map<String, NavigableSet<Cohort>> queues = new TreeMap<>();

    /** Cohorts that fit no live node. They are in no queue's order, and cost a plan nothing. */
    private final Set<Needs> parked = new HashSet<>();

    private boolean retriesOnly;

    Backlog(Kinds kinds) {
        this.kinds = kinds;
    }

    /** The queues in which something might be placed. */
    public Set<String> queues() {
        return Collections.unmodifiableSet(queues.keySet());
    }

    public boolean contains(Task task) {
        return task.cohort != null;
    }

    /** The needs of the tasks that wait for a GPU and might fit some node. */
    public Stream<Needs> wantingGpus() {
        return wantingGpus.stream().filter(needs -> !parked.contains(needs));
    }

    /** Starts a walk through the queue's tasks, which is valid until the backlog next changes. */
    public Walk walk(String queue) {
        return new Walk(requireNonNull(queues.get(queue)).iterator());
    }

    /** Sets a cohort aside, if there is one, until {@link #unparkAll}. */
    public void park(Needs needs) {
        Cohort cohort = cohorts.get(needs);
        if (cohort != null) {
            withdraw(cohort);
            parked.add(needs);
        }
    }

    public void unparkAll() {
        List<Needs> woken = List.copyOf(parked);
        parked.clear();
        woken.forEach(needs -> enter(requireNonNull(cohorts.get(needs))));
    }

    /** While this is set, tasks that have never failed are in no queue's order. Returns whether that is a change. */
    boolean setRetriesOnly(boolean only) {
        if (only == retriesOnly) {
            return false;
        }
        retriesOnly = only;
        for (Cohort cohort : cohorts.values()) {
            withdraw(cohort);
            enter(cohort);
        }
        return true;
    }

    /** The turn of the queue's next task, if it has one. */
    OptionalLong firstTurn(String queue) {
        NavigableSet<Cohort> order = queues.get(queue);
        return order == null
                ? OptionalLong.empty()
                : OptionalLong.of(order.first().tasks.first().owner().turn());
    }

    /** Orders the cohorts of a kind by what is known of it now. */
    void reorder(String kind) {
        for (Cohort cohort : byKind.getOrDefault(kind, Set.of())) {
            withdraw(cohort);
            enter(cohort);
        }
    }

    void add(Task task) {
        Cohort cohort = cohorts.computeIfAbsent(task.needs(), Cohort::new);
        task.cohort = cohort;
        if (cohort.tasks.isEmpty()) {
            byKind.computeIfAbsent(cohort.needs.kind(), unused -> new HashSet<>())
                    .add(cohort);
            if (cohort.needs.resources().containsKey(Devices.GPU)) {
                wantingGpus.add(cohort.needs);
            }
        } else if (WITHIN_A_COHORT.compare(cohort.tasks.first(), task) < 0) {
            cohort.tasks.add(task);
            return;
        }
        withdraw(cohort);
        cohort.tasks.add(task);
        enter(cohort);
    }

    void remove(Task task) {
        Cohort cohort = task.cohort;
        if (cohort == null) {
            return;
        }
        task.cohort = null;
        withdraw(cohort);
        cohort.tasks.remove(task);
        if (cohort.tasks.isEmpty()) {
            cohorts.remove(cohort.needs);
            parked.remove(cohort.needs);
            wantingGpus.remove(cohort.needs);
            byKind.computeIfPresent(
                    cohort.needs.kind(), (unused, alike) -> alike.remove(cohort) && alike.isEmpty() ? null : alike);
        } else {
            enter(cohort);
        }
    }

    /** A cohort must leave its queue's order before its first task changes. */
    private void withdraw(Cohort cohort) {
        NavigableSet<Cohort> order = queues.get(cohort.needs.queue());
        if (order != null && !cohort.tasks.isEmpty() && order.remove(cohort) && order.isEmpty()) {
            queues.remove(cohort.needs.queue());
        }
    }

    private void enter(Cohort cohort) {
        if ((parked.isEmpty() || !parked.contains(cohort.needs))
                && !(retriesOnly && cohort.needs.failedOn().isEmpty())) {
            cohort.learned = kinds.mean(cohort.needs.kind()).orElse(UNKNOWN_MS);
            queues.computeIfAbsent(
                            cohort.needs.queue(),
                            unused -> new TreeSet<>((a, b) -> compare(a, a.tasks.first(), b, b.tasks.first())))
                    .add(cohort);
        }
    }

    private static double knownPathMs(Task task) {
        return (double) task.job().getCost() / task.job().getCores()
                + task.owner().pathAfterMs();
    }

    private static int compare(Cohort cohortOfA, Task a, Cohort cohortOfB, Task b) {
        int byPriorityAndTurn = Task.BY_PRIORITY_AND_TURN.compare(a, b);
        int bySize = byPriorityAndTurn != 0 ? byPriorityAndTurn : Double.compare(cohortOfB.size(b), cohortOfA.size(a));
        return bySize != 0 ? bySize : Task.BY_ARRIVAL.compare(a, b);
    }

    /** Goes through one queue in order, merging its cohorts as it reaches them. It removes nothing. */
    public static final class Walk {
        private record Cursor(Cohort cohort, Task task, Iterator<Task> rest, boolean first) {}

        private final Iterator<Cohort> unopened;
        private final Queue<Cursor> cursors =
                new PriorityQueue<>((a, b) -> compare(a.cohort(), a.task(), b.cohort(), b.task()));

        private Walk(Iterator<Cohort> cohorts) {
            unopened = cohorts;
            openNextCohort();
        }

        public boolean isDone() {
            return cursors.isEmpty();
        }

        public Task task() {
            return cursors.element().task();
        }

        public Needs needs() {
            return cursors.element().cohort().needs;
        }

        /** How many tasks have these needs. */
        public int cohortSize() {
            return cursors.element().cohort().tasks.size();
        }

        /** Moves on to the next task. */
        public void advance() {
            Cursor cursor = cursors.element();
            skipCohort();
            if (cursor.rest().hasNext()) {
                cursors.add(new Cursor(cursor.cohort(), cursor.rest().next(), cursor.rest(), false));
            }
        }

        /** Passes over this task, and all that have the same needs. */
        public void skipCohort() {
            if (cursors.remove().first()) {
                openNextCohort();
            }
        }

        private void openNextCohort() {
            if (unopened.hasNext()) {
                Cohort cohort = unopened.next();
                Iterator<Task> tasks = cohort.tasks.iterator();
                cursors.add(new Cursor(cohort, tasks.next(), tasks, true));
            }
        }
    }
}
