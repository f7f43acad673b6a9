package io.evenkeel.internal.executor.process;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.executor.process.ProcessTable.Row;
import io.evenkeel.internal.messaging.Monotonic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A command's first process and all that it starts, also those whose parent has exited. Not thread-safe. */
final class ProcessTree {
    private static final Logger LOG = LoggerFactory.getLogger(ProcessTree.class);
    private static final long MAX_PAUSE_MS = 250;
    private static final long COMPLAIN_AFTER_MS = 5000;

    private final ProcessHandle root;
    private final String mark;
    private final ProcessTable table;

    /**
     * The processes found so far. The root comes first and so is signalled first, or a script would go on when its
     * child ends. Members are remembered, since a signal may end the parent through which one was found.
     */
    private Set<ProcessHandle> members;

    ProcessTree(ProcessHandle root, String mark, ProcessTable table) {
        this.root = root;
        this.mark = mark;
        this.table = table;
        members = Set.of(root);
    }

    /**
     * Sends SIGTERM, and SIGKILL to what is left after {@code killAfter}. It returns only when all are gone, since
     * their cores are then given to others; an interruption is kept for the caller.
     */
    void end(Duration killAfter) {
        long killAt = Monotonic.now() + killAfter.toMillis();
        long complainAt = killAt + COMPLAIN_AFTER_MS;
        Set<ProcessHandle> asked = Set.of();
        boolean interrupted = Thread.interrupted();
        for (long pauseMs = 1; refresh(); pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
            long now = Monotonic.now();
            if (now >= killAt) {
                members.forEach(ProcessHandle::destroyForcibly);
            } else if (Collections.disjoint(asked, members)) {
                // Signal again only when all signalled processes are gone, so that their clean-up children can finish.
                asked = members;
                asked.forEach(ProcessHandle::destroy);
            }
            if (now >= complainAt) {
                complainAt = Long.MAX_VALUE;
                LOG.warn(
                        "SIGKILL has not ended the processes {}, which may be another user's or stuck on a device."
                                + " Their command's cores stay taken until they end",
                        members);
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pauseMs));
            interrupted |= Thread.interrupted();
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns whether any is left. */
    private boolean refresh() {
        // A handle knows when its process started, so an id that has been given out again is not taken for it.
        Set<Long> known = members.stream()
                .filter(ProcessHandle::isAlive)
                .map(ProcessHandle::pid)
                .collect(toSet());
        List<Row> rows = table.read(root.pid(), mark);
        Map<Long, List<Row>> children = rows.stream().collect(groupingBy(Row::parent));
        Deque<Row> due = new ArrayDeque<>();
        rows.stream().filter(row -> row.claimed() || known.contains(row.pid())).forEach(due::add);
        Set<Long> found = new LinkedHashSet<>();
        for (Row row = due.poll(); row != null; row = due.poll()) {
            if (found.add(row.pid())) {
                due.addAll(children.getOrDefault(row.pid(), List.of()));
            }
        }
        members = new LinkedHashSet<>();
        if (root.isAlive()) {
            members.add(root);
        }
        found.forEach(pid -> ProcessHandle.of(pid).ifPresent(members::add));
        // A process that has ended since the table was read may have left a child, so it still counts.
        return !found.isEmpty() || !members.isEmpty();
    }
}
