package io.evenkeel.internal.executor.process;

import static java.util.stream.Collectors.groupingBy;

import io.evenkeel.internal.messaging.Monotonic;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Adds up the CPU time and the memory of one command's processes, from samples. It measures only on Linux. Not
 * thread-safe.
 */
public final class Meter {
    private static final Pattern RESIDENT = Pattern.compile("(?m)^Rss(?:Anon|Shmem):\\s+(\\d+) kB");
    private static final Pattern PROPORTIONAL = Pattern.compile("(?m)^Pss_(?:Anon|Shmem):\\s+(\\d+) kB");
    private static final Pattern ALL_RESIDENT = Pattern.compile("(?m)^VmRSS:\\s+(\\d+) kB");

    private static final int REST_FACTOR = 10;
    private static final long LONGEST_REST_MS = 5000;

    private final long limitMb;
    private Map<Long, Census.Entry> members = Map.of();

    /** The CPU time of ended processes that no living member has inherited by waiting for them. */
    private long departedCpuMs;

    private long cpuMs = -1;
    private long peakKb;
    private long nextProportionalAt = Long.MIN_VALUE;

    /** The command is killed when it uses more than the limit. 0 is no limit. */
    public Meter(long limitMb) {
        this.limitMb = limitMb;
    }

    public static boolean isSupported() {
        return ProcStat.isAvailable();
    }

    public Consumption consumption() {
        return cpuMs < 0 ? Consumption.UNMEASURED : new Consumption(cpuMs, (int) ((peakKb + 1023) / 1024));
    }

    public boolean isOverLimit() {
        return limitMb > 0 && peakKb > limitMb * 1024;
    }

    /** The first sample is of the first process alone, which costs little. */
    void begin(long root) {
        cpuMs = 0;
        ProcStat.of(root).ifPresent(stat -> add(Map.of(root, new Census.Entry(stat, ""))));
    }

    void sample(Map<Long, Census.Entry> census, long root, String mark) {
        Map<Long, List<Census.Entry>> children = census.values().stream()
                .collect(groupingBy(entry -> entry.stat().parent()));
        Deque<Census.Entry> due = new ArrayDeque<>(census.values());
        due.removeIf(entry -> entry.stat().session() != root && !entry.mark().equals(mark) && !isAmong(members, entry));
        Map<Long, Census.Entry> found = new HashMap<>();
        for (Census.Entry entry = due.poll(); entry != null; entry = due.poll()) {
            if (found.put(entry.stat().pid(), entry) == null) {
                due.addAll(children.getOrDefault(entry.stat().pid(), List.of()));
            }
        }
        add(found);
    }

    private void add(Map<Long, Census.Entry> found) {
        departedCpuMs += members.values().stream()
                .filter(member -> !livesOnIn(found, member))
                .mapToLong(member -> member.stat().cpuMs())
                .sum();
        members = found;
        cpuMs = Math.max(
                cpuMs,
                departedCpuMs
                        + found.values().stream()
                                .mapToLong(member -> member.stat().cpuMs())
                                .sum());
        long kb = found.keySet().stream().mapToLong(Meter::residentKb).sum();
        if (kb > peakKb) {
            peakKb = Math.max(peakKb, found.size() == 1 ? kb : proportionalKb());
        }
    }

    /**
     * The members' proportional set size, which divides shared pages among the processes that share them. Reading it
     * takes the kernel milliseconds for each gigabyte, so readings are spaced out, and this returns 0 in between.
     */
    private long proportionalKb() {
        long began = Monotonic.now();
        if (began < nextProportionalAt) {
            return 0;
        }
        long kb = readProportionalKb();
        // A process that exits, or is about to exec, can make one reading far too high.
        kb = kb > peakKb ? Math.min(kb, readProportionalKb()) : kb;
        nextProportionalAt = began + Math.min(LONGEST_REST_MS, REST_FACTOR * (Monotonic.now() - began));
        return kb;
    }

    private long readProportionalKb() {
        return members.keySet().stream()
                .mapToLong(pid -> sum(pid, "smaps_rollup", PROPORTIONAL).orElseGet(() -> residentKb(pid)))
                .sum();
    }

    /** Whether the member is still there, or an ancestor that has inherited its CPU time is. */
    private boolean livesOnIn(Map<Long, Census.Entry> found, Census.Entry member) {
        return Stream.iterate(
                        member,
                        Objects::nonNull,
                        child -> members.get(child.stat().parent()))
                .limit(members.size())
                .anyMatch(ancestor -> isAmong(found, ancestor));
    }

    private static boolean isAmong(Map<Long, Census.Entry> entries, Census.Entry entry) {
        Census.Entry other = entries.get(entry.stat().pid());
        return other != null && other.isSameProcess(entry.stat());
    }

    /** Pages of files are left out where the kernel tells them apart, since it can drop them at any time. */
    private static long residentKb(long pid) {
        return sum(pid, "status", RESIDENT)
                .or(() -> sum(pid, "status", ALL_RESIDENT))
                .orElse(0L);
    }

    private static Optional<Long> sum(long pid, String file, Pattern lines) {
        return ProcStat.file(pid, file)
                .flatMap(text -> lines.matcher(text)
                        .results()
                        .map(line -> Long.valueOf(line.group(1)))
                        .reduce(Long::sum));
    }
}
