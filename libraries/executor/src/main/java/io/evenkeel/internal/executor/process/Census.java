package io.evenkeel.internal.executor.process;

import io.evenkeel.internal.messaging.Monotonic;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A cached snapshot of the processes that have started since this JVM did. All meters of a node share it, so that
 * {@code /proc} is seldom read. Thread-safe.
 */
final class Census {
    private static final Pattern MARK = Pattern.compile(Launcher.MARK_VARIABLE + "=[^\\x00]*");

    /**
     * If snapshots are further apart than this, the id of an old process may have been reused unnoticed, so all
     * processes are read again.
     */
    private static final long OLD_IDS_TRUSTED_MS = 1000;

    /** A process, and the mark that it carries, which is empty if it has none. */
    record Entry(ProcStat stat, String mark) {
        /** The id of a process that has ended may be given to another. */
        boolean isSameProcess(ProcStat other) {
            return stat.pid() == other.pid() && stat.startedAt() == other.startedAt();
        }
    }

    /** The processes that are older than this JVM. They are most of a machine's, and are not read again. */
    private final Set<Long> olderThanJvm = new HashSet<>();

    private Map<Long, Entry> entries = Map.of();
    private long takenAt = Long.MIN_VALUE;

    /** The processes by id, from a snapshot taken at {@code notBefore} or later. */
    synchronized Map<Long, Entry> asOf(long notBefore) {
        if (takenAt >= notBefore) {
            return entries;
        }
        // Parents come first, so a child that ends meanwhile is not counted in its parent's time as well as by itself.
        Set<Long> listed = new TreeSet<>(ProcStat.allIds());
        olderThanJvm.retainAll(takenAt >= notBefore - OLD_IDS_TRUSTED_MS ? listed : Set.of());
        takenAt = Monotonic.now();
        Map<Long, Entry> fresh = new HashMap<>();
        for (long pid : listed) {
            Optional<ProcStat> read = olderThanJvm.contains(pid) ? Optional.empty() : ProcStat.of(pid);
            read.ifPresent(stat -> {
                if (stat.startedAt() < ProcStat.JVM_STARTED_AT) {
                    olderThanJvm.add(pid);
                } else {
                    fresh.put(pid, new Entry(stat, markOf(stat)));
                }
            });
        }
        entries = fresh;
        return entries;
    }

    private String markOf(ProcStat stat) {
        Entry known = entries.get(stat.pid());
        return known != null && known.isSameProcess(stat)
                ? known.mark()
                : ProcStat.file(stat.pid(), "environ")
                        .map(MARK::matcher)
                        .filter(Matcher::find)
                        .map(Matcher::group)
                        .orElse("");
    }
}
