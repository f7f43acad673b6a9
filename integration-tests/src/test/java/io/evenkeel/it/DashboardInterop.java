package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.soak.ChildProcess;
import io.evenkeel.internal.text.Json;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Holds the dashboard against the schema that Grafana publishes. */
class DashboardInterop {
    private static final Path DASHBOARD =
            Path.of("../docker/grafana/dashboards/evenkeel.json").toAbsolutePath();

    @RegisterExtension
    final Programs programs = new Programs();

    @Test
    void theDashboardFitsTheSchema() throws Exception {
        JsonNode panels = Json.MAPPER.readTree(DASHBOARD.toFile()).get("panels");

        assertThat(programs.run(Programs.NODE, "", "node", "check-dashboard.js", DASHBOARD))
                .isEqualTo(panels.size() + " panels fit the schema\n");
        assertThat(panels).extracting(panel -> panel.get("id").asInt()).doesNotHaveDuplicates();
    }

    @Test
    void eachFaultOfABrokenOneIsFound(@TempDir Path folder) throws Exception {
        Path broken = Files.writeString(folder.resolve("broken.json"), """
    {"schemaVersion": 39, "graphTooltip": 7, "panels": [
      {"id": 1, "title": "a", "type": "timeserie", "targets": []},
      {"id": 2, "title": "b", "type": "stat", "targets": [], "gridPos": {"x": 0, "y": 0, "w": "4", "h": 4}},
      {"id": 3, "title": "c", "type": "stat", "targets": [], "options": {"colorMode": "loud"}},
      {"id": 4, "title": "d", "type": "stat", "targets": [{"expr": "up"}]},
      {"id": 5, "title": "e", "type": "stat", "targets": [],
        "fieldConfig": {"defaults": {"units": "s"}, "overrides": []}},
      {"id": 6, "title": "f", "type": "row"},
      {"id": 7, "title": "sound", "type": "stat", "targets": [], "options": {"colorMode": "value"}}]}
    """);

        ChildProcess check = programs.start(Programs.NODE, "node", "check-dashboard.js", broken);

        assertThat(check.exitStatus()).isEqualTo(1);
        assertThat(check.out().lines())
                .satisfiesExactly(
                        fault -> assertThat(fault).contains("panel 1 (a)", "timeserie"),
                        fault -> assertThat(fault).contains("the dashboard", "'7'"),
                        fault -> assertThat(fault).contains("panel 2 (b)", "'number'"),
                        fault -> assertThat(fault).contains("panel 3 (c)", "loud"),
                        fault -> assertThat(fault).contains("panel 4 (d)", "refId"),
                        fault -> assertThat(fault).contains("panel 5 (e)", "units"),
                        fault -> assertThat(fault).contains("panel 6 (f)", "collapsed"));
    }
}
