package io.evenkeel.internal.executor.process;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/** Linux's {@code /proc}. A command's processes are in its session, or carry its mark. */
final class ProcTable implements ProcessTable {
    private static final int MAX_LISTINGS = 10;
    private static final int MAX_REREADS = 10;
    private static final Duration REREAD_PAUSE = Duration.ofMillis(2);

    @Override
    public List<Row> read(long leader, String mark) {
        List<Row> rows = new ArrayList<>();
        Set<Long> seen = new HashSet<>();
        // A process may fork and exit between the listing and the look at it, so list until nothing is new.
        for (int listing = 0; listing < MAX_LISTINGS; listing++) {
            List<Long> fresh = ProcStat.allIds().stream()
                    .filter(pid -> !seen.contains(pid))
                    .toList();
            if (fresh.isEmpty()) {
                break;
            }
            seen.addAll(fresh);
            fresh.stream()
                    .flatMap(pid -> ProcStat.of(pid).stream())
                    .filter(stat -> !stat.hasEnded() && stat.startedAt() >= ProcStat.JVM_STARTED_AT)
                    .map(stat ->
                            new Row(stat.pid(), stat.parent(), stat.session() == leader || carries(stat.pid(), mark)))
                    .forEach(rows::add);
        }
        return rows;
    }

    /**
     * Whether the process has the mark in its environment. An empty environment is read again, because it appears empty
     * during an exec, which is where a daemon often is when its parent exits.
     */
    private static boolean carries(long pid, String mark) {
        Optional<String> environment = ProcStat.file(pid, "environ");
        for (int i = 0; i < MAX_REREADS && environment.filter(String::isEmpty).isPresent(); i++) {
            if (ProcStat.of(pid).filter(ProcStat::isBusy).isEmpty()) {
                environment = ProcStat.file(pid, "environ");
                break;
            }
            LockSupport.parkNanos(REREAD_PAUSE.toNanos());
            environment = ProcStat.file(pid, "environ");
        }
        return environment.filter(text -> text.contains(mark)).isPresent();
    }
}
