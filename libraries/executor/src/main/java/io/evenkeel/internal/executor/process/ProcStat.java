package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * One process, from {@code /proc/PID/stat}; see proc(5).
 *
 * @param cpuMs its own, and that of the children for which it has waited
 * @param startedAt in clock ticks since the machine started
 */
record ProcStat(long pid, char state, long parent, long session, long cpuMs, int threads, long startedAt) {
    /** Linux shows 100 ticks a second, whatever its kernel uses. */
    private static final int TICK_MS = 10;

    static final long JVM_STARTED_AT =
            of(ProcessHandle.current().pid()).map(ProcStat::startedAt).orElse(0L);

    static boolean isAvailable() {
        return Files.isReadable(Path.of("/proc/self/stat"));
    }

    static List<Long> allIds() {
        return Arrays.stream(requireNonNullElse(new File("/proc").list(), new String[0]))
                .filter(name -> Character.isDigit(name.charAt(0)))
                .map(Long::valueOf)
                .toList();
    }

    static Optional<ProcStat> of(long pid) {
        return file(pid, "stat").filter(line -> line.contains(") ")).map(line -> {
            // The fields follow the program's name, in which anything may stand.
            String[] fields = line.substring(line.lastIndexOf(") ") + 2).split(" ", 21);
            return new ProcStat(
                    pid,
                    fields[0].charAt(0),
                    Long.parseLong(fields[1]),
                    Long.parseLong(fields[3]),
                    TICK_MS
                            * Arrays.stream(fields, 11, 15)
                                    .mapToLong(Long::parseLong)
                                    .sum(),
                    Integer.parseInt(fields[17]),
                    Long.parseLong(fields[19]));
        });
    }

    /** It reads through a stream, since an interruption would close a channel. */
    static Optional<String> file(long pid, String name) {
        try (InputStream in = new FileInputStream("/proc/" + pid + "/" + name)) {
            return Optional.of(new String(in.readAllBytes(), ISO_8859_1));
        } catch (IOException goneOrNotOurs) {
            return Optional.empty();
        }
    }

    /** A process shows as a zombie once its first thread has ended, though others may run on. */
    boolean hasEnded() {
        return (state == 'Z' || state == 'X') && threads <= 1;
    }

    boolean isBusy() {
        return state == 'R' || state == 'D';
    }
}
