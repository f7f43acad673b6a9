package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What {@code ps} says, where there is no {@code /proc}. A command's processes are those in its group. */
final class PsTable implements ProcessTable {
    private static final Pattern LIVE = Pattern.compile("\\s*(\\d+)\\s+(\\d+)\\s+(\\d+)\\s+[^Z\\s].*");

    private final Optional<String> ps = Programs.ofSystem("ps");

    @Override
    public List<Row> read(long leader, String mark) {
        return ps.map(program -> ask(program, leader))
                .filter(rows -> !rows.isEmpty())
                .orElseGet(PsTable::askTheJvm);
    }

    private static List<Row> ask(String ps, long leader) {
        ProcessBuilder builder =
                new ProcessBuilder(ps, "-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=", "-o", "stat=");
        try (BufferedReader lines = builder.redirectErrorStream(true).start().inputReader(ISO_8859_1)) {
            return lines.lines()
                    .map(LIVE::matcher)
                    .filter(Matcher::matches)
                    .map(row -> new Row(
                            Long.parseLong(row.group(1)),
                            Long.parseLong(row.group(2)),
                            Long.parseLong(row.group(3)) == leader))
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            return List.of();
        }
    }

    /** Lists the processes through the JVM, which knows their parents but not their process groups. */
    private static List<Row> askTheJvm() {
        return ProcessHandle.allProcesses()
                .map(process -> new Row(
                        process.pid(), process.parent().map(ProcessHandle::pid).orElse(0L), false))
                .toList();
    }
}
