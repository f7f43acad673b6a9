package io.evenkeel.internal.simulator.traces;

import static io.evenkeel.internal.simulator.traces.UnusableRowException.require;

import io.evenkeel.internal.files.Names;
import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.simulator.replay.TraceJob;
import io.evenkeel.internal.text.Numbers;
import java.util.List;

/** A list of pods from Alibaba's openb traces (cluster-trace-gpu-v2023). Its times are in seconds. */
final class PodRows {
    private static final List<String> REQUIRED =
            List.of("cpu_milli", "creation_time", "scheduled_time", "deletion_time");
    private static final List<String> OPTIONAL =
            List.of("name", "memory_mib", "num_gpu", "gpu_milli", "gpu_spec", "qos", "pod_phase");
    /** Far beyond every limit that is checked later, and small enough that no product here overflows. */
    private static final long MAX_SECONDS = 100_000_000_000L;

    private PodRows() {}

    static boolean isPodList(String text) {
        return Table.hasColumns(text, List.of("cpu_milli", "creation_time"));
    }

    static Table table(TextFile file, String text) {
        return new Table(file, text, REQUIRED, OPTIONAL);
    }

    /**
     * Turns a pod into a job that is submitted when the pod was created, and runs for as long as the pod was on a
     * server.
     */
    static TraceJob job(TextFile file, Table.Row row) {
        require(!row.startsWithTotal(), "a row of totals");
        require(!row.text("scheduled_time").isEmpty(), "a pod that was never scheduled");
        long runMs = millis(row, "deletion_time") - millis(row, "scheduled_time");
        long devices = number(row, "num_gpu", Integer.MAX_VALUE);
        long partsOfEach = row.text("gpu_milli").isEmpty() || devices > 1
                ? Devices.PARTS
                : number(row, "gpu_milli", Devices.PARTS);
        // Nodes give out whole cores.
        long cores = Math.max(1, (number(row, "cpu_milli", Integer.MAX_VALUE) + 999) / 1000);
        Size size = CsvRows.size(cores, number(row, "memory_mib", Integer.MAX_VALUE), devices * partsOfEach);
        if (!row.text("gpu_spec").isEmpty()) {
            file.warn("gpu_spec", row.place() + ": gpu_spec is ignored, so a pod may get any model of GPU");
        }
        String id = row.text("name").isEmpty() ? String.valueOf(row.ordinal() + 1) : Names.canonical(row.text("name"));
        return new TraceJob(id, millis(row, "creation_time"), runMs * size.cores(), 0, size, "", "");
    }

    private static long millis(Table.Row row, String column) {
        return 1000 * number(row, column, MAX_SECONDS);
    }

    private static long number(Table.Row row, String column, long most) {
        require(!REQUIRED.contains(column) || !row.text(column).isEmpty(), "no '" + column + "'");
        long value = CsvRows.cell(row, column, 0, Numbers::whole);
        require(value >= 0 && value <= most, "a '" + column + "' that is not from 0 to " + most);
        return value;
    }
}
