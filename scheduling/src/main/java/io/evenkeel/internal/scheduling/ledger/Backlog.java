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
 * The tasks that are ready to be assigned. A queue goes by priority, then by {@link Turns}, within a batch by the
 * longest path that a task begins, and on ties by arrival.
 *
 * <p>Tasks with equal needs wait in one line, and each queue keeps its lines in the order of their first tasks. So a
 * step that cannot place a task passes over all its like at once, and looks at no more of the backlog than it can use.
 */
public final class Backlog {
    /** Tasks of one line have one kind and one width, so what is learned of that kind does not change their order. */
    private static final Comparator<Task> WITHIN_A_LINE = (a, b) -> {
        int byClaim = Task.BY_CLAIM.compare(a, b);
        int byPath = byClaim != 0 ? byClaim : Double.compare(knownPathMs(b), knownPathMs(a));
        return byPath != 0 ? byPath : Task.BY_ARRIVAL.compare(a, b);
    };

    /** What nobody knows may be the longest, and only starting it will tell. */
    private static final double UNKNOWN_MS = 1e13;

    static final class Line {
        final Needs needs;
        final NavigableSet<Task> tasks = new TreeSet<>(WITHIN_A_LINE);
        /** As it was when the line last entered its queue's order, which must not shift under it. */
        double learned;

        Line(Needs needs) {
            this.needs = needs;
        }

        /**
         * Costs are not corrected here. The first tasks to end are the shortest, and would put their kind's long ones
         * last.
         */
        double size(Task task) {
            return knownPathMs(task) + (needs.priced() ? 0 : learned);
        }
    }

    private final Kinds kinds;
    private final Map<String, Set<Line>> byKind = new HashMap<>();

    private final Set<Needs> wantingGpus = new LinkedHashSet<>();
    private final Map<Needs, Line> lines = new HashMap<>();
    private final Map<String, NavigableSet<Line>> queues = new TreeMap<>();

    /** Lines that fit no live node. They are in no queue's order, and cost a step nothing. */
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
        return task.line != null;
    }

    /** Of the tasks that wait for a GPU, and might fit some node. */
    public Stream<Needs> wantingGpus() {
        return wantingGpus.stream().filter(needs -> !parked.contains(needs));
    }

    /** Valid until the backlog next changes. */
    public Walk walk(String queue) {
        return new Walk(requireNonNull(queues.get(queue)).iterator());
    }

    /** Sets a line aside, if there is one, until {@link #unparkAll}. */
    public void park(Needs needs) {
        Line line = lines.get(needs);
        if (line != null) {
            withdraw(line);
            parked.add(needs);
        }
    }

    public void unparkAll() {
        List<Needs> woken = List.copyOf(parked);
        parked.clear();
        woken.forEach(needs -> enter(requireNonNull(lines.get(needs))));
    }

    /** While this is set, tasks that have never failed are in no queue's order. Returns whether that is a change. */
    boolean setRetriesOnly(boolean only) {
        if (only == retriesOnly) {
            return false;
        }
        retriesOnly = only;
        for (Line line : lines.values()) {
            withdraw(line);
            enter(line);
        }
        return true;
    }

    /** That of the queue's next task, if it has one. */
    OptionalLong firstTurn(String queue) {
        NavigableSet<Line> order = queues.get(queue);
        return order == null
                ? OptionalLong.empty()
                : OptionalLong.of(order.first().tasks.first().owner().turn());
    }

    /** Orders the lines of a kind by what is known of it now. */
    void reorder(String kind) {
        for (Line line : byKind.getOrDefault(kind, Set.of())) {
            withdraw(line);
            enter(line);
        }
    }

    void add(Task task) {
        Line line = lines.computeIfAbsent(task.needs(), Line::new);
        task.line = line;
        if (line.tasks.isEmpty()) {
            byKind.computeIfAbsent(line.needs.kind(), unused -> new HashSet<>()).add(line);
            if (line.needs.resources().containsKey(Devices.GPU)) {
                wantingGpus.add(line.needs);
            }
        } else if (WITHIN_A_LINE.compare(line.tasks.first(), task) < 0) {
            line.tasks.add(task);
            return;
        }
        withdraw(line);
        line.tasks.add(task);
        enter(line);
    }

    void remove(Task task) {
        Line line = task.line;
        if (line == null) {
            return;
        }
        task.line = null;
        withdraw(line);
        line.tasks.remove(task);
        if (line.tasks.isEmpty()) {
            lines.remove(line.needs);
            parked.remove(line.needs);
            wantingGpus.remove(line.needs);
            byKind.computeIfPresent(
                    line.needs.kind(), (unused, alike) -> alike.remove(line) && alike.isEmpty() ? null : alike);
        } else {
            enter(line);
        }
    }

    /** A line must leave its queue's order before its first task changes. */
    private void withdraw(Line line) {
        NavigableSet<Line> order = queues.get(line.needs.queue());
        if (order != null && !line.tasks.isEmpty() && order.remove(line) && order.isEmpty()) {
            queues.remove(line.needs.queue());
        }
    }

    private void enter(Line line) {
        if ((parked.isEmpty() || !parked.contains(line.needs))
                && !(retriesOnly && line.needs.failedOn().isEmpty())) {
            line.learned = kinds.mean(line.needs.kind()).orElse(UNKNOWN_MS);
            queues.computeIfAbsent(
                            line.needs.queue(),
                            unused -> new TreeSet<>((a, b) -> compare(a, a.tasks.first(), b, b.tasks.first())))
                    .add(line);
        }
    }

    private static double knownPathMs(Task task) {
        return (double) task.job().getCost() / task.job().getCores()
                + task.owner().pathAfterMs();
    }

    private static int compare(Line lineOfA, Task a, Line lineOfB, Task b) {
        int byClaim = Task.BY_CLAIM.compare(a, b);
        int bySize = byClaim != 0 ? byClaim : Double.compare(lineOfB.size(b), lineOfA.size(a));
        return bySize != 0 ? bySize : Task.BY_ARRIVAL.compare(a, b);
    }

    /** Goes through one queue in order, merging its lines as it reaches them. It removes nothing. */
    public static final class Walk {
        private record Cursor(Line line, Task task, Iterator<Task> rest, boolean first) {}

        private final Iterator<Line> unopened;
        private final Queue<Cursor> cursors =
                new PriorityQueue<>((a, b) -> compare(a.line(), a.task(), b.line(), b.task()));

        private Walk(Iterator<Line> lines) {
            unopened = lines;
            openNextLine();
        }

        public boolean isDone() {
            return cursors.isEmpty();
        }

        public Task task() {
            return cursors.element().task();
        }

        public Needs needs() {
            return cursors.element().line().needs;
        }

        /** Moves on to the next task. */
        public void advance() {
            Cursor cursor = cursors.element();
            skipLine();
            if (cursor.rest().hasNext()) {
                cursors.add(new Cursor(cursor.line(), cursor.rest().next(), cursor.rest(), false));
            }
        }

        /** Passes over this task, and all that have the same needs. */
        public void skipLine() {
            if (cursors.remove().first()) {
                openNextLine();
            }
        }

        private void openNextLine() {
            if (unopened.hasNext()) {
                Line line = unopened.next();
                Iterator<Task> tasks = line.tasks.iterator();
                cursors.add(new Cursor(line, tasks.next(), tasks, true));
            }
        }
    }
}
