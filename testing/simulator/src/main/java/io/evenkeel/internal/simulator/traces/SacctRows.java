package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;

import io.evenkeel.internal.files.Names;
import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Numbers;
import io.evenkeel.internal.text.Text;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Slurm's accounting, as {@code sacct --parsable2} prints it. */
final class SacctRows {
    private static final String COMMAND =
            "sacct --parsable2 --format=JobID,User,Submit,Elapsed,Timelimit,AllocCPUS,AllocTRES";

    private static final List<String> IDS = List.of("JobID", "JobIDRaw");
    private static final List<String> CORES = List.of("AllocCPUS", "NCPUS");
    private static final List<String> RUN_TIMES = List.of("Elapsed", "ElapsedRaw");

    /** The columns that are read, and then those that sacct prints by default or whose names are near to theirs. */
    private static final List<String> KNOWN = Stream.of(
                    IDS,
                    CORES,
                    RUN_TIMES,
                    List.of("submit", "Timelimit", "TimelimitRaw", "User", "AllocTRES"),
                    List.of("JobName", "Partition", "Account", "State", "ExitCode", "AllocGRES", "AllocNodes"))
            .flatMap(List::stream)
            .toList();

    private static final Pattern SPAN = Pattern.compile("(?:(\\d{1,5})-)?(?:(\\d{1,6}):)?(\\d\\d?):(\\d\\d)");
    private static final Pattern MEMORY = Pattern.compile("(?:^|,)mem=(\\d{1,12}(?:\\.\\d{1,6})?)([KMGTP]?)(?:,|$)");
    private static final Pattern GPUS = Pattern.compile("(?:^|,)gres/gpu=(\\d{1,6})(?:,|$)");
    private static final long MAX_SECONDS = 10_000_000_000L;

    private final Table table;
    private final SubmitTimes submitTimes = new SubmitTimes(new BareTimes(BareUnit.S));

    SacctRows(TextFile file, String text) {
        List<String> required = Stream.of(IDS, CORES, RUN_TIMES)
                .map(choices -> columnOf(text, choices)
                        .orElseThrow(() -> file.fault("the column '%s' is missing; print the jobs with: %s"
                                .formatted(choices.get(0), COMMAND))))
                .toList();
        table = new Table(file, text, required, KNOWN);
        table.forEachRow(submitTimes::survey);
        submitTimes.conclude(file);
    }

    static boolean isSacct(String text) {
        return !Table.hasColumns(text, List.of("cost"))
                && columnOf(text, IDS).isPresent()
                && (columnOf(text, CORES).isPresent()
                        || columnOf(text, RUN_TIMES).isPresent());
    }

    /** Leaves out the steps of jobs, such as {@code 17.batch}, whose time is part of their job's. */
    void forEachJob(Consumer<Table.Row> action) {
        table.forEachRow(row -> {
            if (!first(row, IDS).contains(".")) {
                action.accept(row);
            }
        });
    }

    TraceJob job(Table.Row row) {
        require(submitTimes.isEmpty() || !row.text("submit").isEmpty(), "no submit time");
        long runSeconds = row.text("ElapsedRaw").isEmpty()
                ? CsvRows.cell(row, "Elapsed", 0, SacctRows::seconds)
                : CsvRows.cell(row, "ElapsedRaw", 0, Numbers::whole);
        require(runSeconds > 0, "no run time above 0");
        Size size = CsvRows.size(
                CsvRows.cell(row, row.text("AllocCPUS").isEmpty() ? "NCPUS" : "AllocCPUS", 0, Numbers::whole),
                memoryMb(row.text("AllocTRES")),
                gpus(row.text("AllocTRES")) * Devices.PARTS);
        return new TraceJob(
                first(row, IDS),
                CsvRows.cell(row, "submit", 0, text -> submitTimes.millis(text).longValue()),
                1000 * Math.min(runSeconds, MAX_SECONDS) * size.cores(),
                Math.min(1000 * limitSeconds(row) * size.cores(), Durations.MAX.toMillis()),
                size,
                "",
                Names.canonical(row.text("User")));
    }

    /** Returns the job's time limit, or 0 for words that stand for no limit, such as UNLIMITED and Partition_Limit. */
    private static long limitSeconds(Table.Row row) {
        if (row.text("TimelimitRaw").matches("\\d{1,8}")) {
            return 60 * Long.parseLong(row.text("TimelimitRaw"));
        }
        return SPAN.matcher(row.text("Timelimit")).matches() ? seconds(row.text("Timelimit")) : 0;
    }

    private static long seconds(String text) {
        Matcher span = SPAN.matcher(text);
        if (!span.matches()) {
            throw new IllegalArgumentException(Text.quote(text) + " is not a time like 1-02:03:04");
        }
        return Duration.ofDays(part(span, 1))
                .plusHours(part(span, 2))
                .plusMinutes(part(span, 3))
                .plusSeconds(part(span, 4))
                .toSeconds();
    }

    private static long part(Matcher span, int group) {
        return span.group(group) == null ? 0 : Long.parseLong(span.group(group));
    }

    private static long memoryMb(String resources) {
        Matcher memory = MEMORY.matcher(resources);
        if (!memory.find()) {
            return 0;
        }
        int powerOfMebibytes = memory.group(2).isEmpty() ? 0 : "KMGTP".indexOf(memory.group(2)) - 1;
        return (long) Math.ceil(Double.parseDouble(memory.group(1)) * Math.pow(1024, powerOfMebibytes));
    }

    private static long gpus(String resources) {
        Matcher gpus = GPUS.matcher(resources);
        return gpus.find() ? Long.parseLong(gpus.group(1)) : 0;
    }

    private static Optional<String> columnOf(String text, List<String> choices) {
        return choices.stream()
                .filter(column -> Table.hasColumns(text, List.of(column)))
                .findFirst();
    }

    private static String first(Table.Row row, List<String> columns) {
        return columns.stream()
                .map(row::text)
                .filter(text -> !text.isEmpty())
                .findFirst()
                .orElse("");
    }
}
