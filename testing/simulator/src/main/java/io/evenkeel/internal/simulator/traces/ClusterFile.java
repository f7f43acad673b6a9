package io.evenkeel.internal.simulator.traces;

import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.simulator.replay.Size;
import io.evenkeel.internal.text.Numbers;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/** The servers of a replay: a table of our own, or a list of nodes from Alibaba's openb traces. */
public final class ClusterFile {
    private static final int MAX_NODES = 10_000;

    /**
     * The column names of a format. The {@code cores} column counts {@code perCore} units for each core, so 1000 means
     * millicores.
     */
    private record Format(String node, String cores, int perCore, String memory, String gpus, String other) {}

    private static final Format OURS = new Format("node", "cores", 1, "memoryMb", "gpus", "speed");
    private static final Format OPENB = new Format("sn", "cpu_milli", 1000, "memory_mib", "gpu", "model");

    private ClusterFile() {}

    /** Reads the machines and returns them in order of id, as a gateway ranks them. */
    public static List<Machine> read(TextFile file) {
        Map<String, Machine> machines = new TreeMap<>();
        LongAdder totalCores = new LongAdder();
        String text = file.text();
        Format format = Table.hasColumns(text, List.of(OPENB.node(), OPENB.cores())) ? OPENB : OURS;
        Table table = new Table(
                file,
                text,
                List.of(format.node(), format.cores()),
                List.of(format.memory(), format.gpus(), format.other()));
        table.forEachRow(row -> {
            String id = row.name(format.node());
            long cores = row.wholeNumber(format.cores());
            if (row.isTotal(format.node(), () -> !machines.isEmpty() && cores == totalCores.sum())) {
                return;
            }
            Size size = new Size(
                    number(row, format.cores(), format.perCore(), JobRules.MAX_CORES * format.perCore())
                            / format.perCore(),
                    row.text(format.memory()).isEmpty()
                            ? Machine.AMPLE_MEMORY_MB
                            : number(row, format.memory(), 0, Integer.MAX_VALUE),
                    row.text(format.gpus()).isEmpty() ? 0 : number(row, format.gpus(), 0, JobRules.MAX_UNITS));
            if (machines.put(id, new Machine(id, size, speed(row))) != null) {
                throw row.fault("the node " + Text.quote(id) + " is repeated");
            }
            totalCores.add(cores);
            if (machines.size() > MAX_NODES) {
                throw row.fault("more than the limit of " + MAX_NODES + " nodes");
            }
        });
        return List.copyOf(machines.values());
    }

    private static int number(Table.Row row, String column, int least, int most) {
        long value = row.wholeNumber(column);
        if (value < least || value > most) {
            throw row.fault(column + " must be from " + least + " to " + most);
        }
        return (int) value;
    }

    private static double speed(Table.Row row) {
        // No speed is in the thousands, so a comma is a decimal separator.
        double speed = row.text("speed").isEmpty()
                ? 1
                : row.parse("speed", text -> Numbers.decimal(text.replace(',', '.')))
                        .doubleValue();
        if (speed < 0.001 || speed > 1000) {
            throw row.fault("speed " + Text.quote(row.text("speed")) + " is not a number from 0.001 to 1000");
        }
        return speed;
    }
}
