package io.evenkeel.internal.cli.experiments;

import io.evenkeel.internal.cli.files.Table;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.simulator.replay.Machine;
import io.evenkeel.internal.text.Text;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The servers of a replay: a table with the columns {@code node} and {@code cores}, and perhaps {@code speed}. */
final class ClusterFile {
    private static final int MAX_NODES = 10_000;

    private ClusterFile() {}

    /** In order of id, as a gateway ranks them. */
    static List<Machine> read(Path file) {
        Map<String, Machine> machines = new TreeMap<>();
        for (Table.Row row : Table.read(file, List.of("node", "cores")).rows()) {
            long cores = row.wholeNumber("cores");
            String speed = row.text("speed").isEmpty() ? "1" : row.text("speed").replace(',', '.');
            if (cores < 1 || cores > JobRules.MAX_CORES) {
                throw row.fault("cores must be from 1 to " + JobRules.MAX_CORES);
            }
            if (!speed.matches("\\d{0,3}(\\.\\d+)?") || Double.parseDouble(speed) < 0.001) {
                throw row.fault("speed " + Text.quote(row.text("speed")) + " is not a number from 0.001 to 999");
            }
            if (machines.put(row.name("node"), new Machine(row.name("node"), (int) cores, Double.parseDouble(speed)))
                    != null) {
                throw row.fault("the node " + Text.quote(row.name("node")) + " is repeated");
            }
            if (machines.size() > MAX_NODES) {
                throw row.fault("more than the limit of " + MAX_NODES + " nodes");
            }
        }
        return List.copyOf(machines.values());
    }
}
