package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.client.Schedule;
import io.evenkeel.client.ScheduleClient;
import io.evenkeel.client.ScheduleStatus;
import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.schemas.JobState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands, the routes and the Java client of schedules. {@link NightlyIT} lets one run by the clock. */
class ScheduleIT {
    @TempDir
    Path folder;

    @Test
    void aScheduleIsSetRunPausedAndDeletedAndBadOnesAreRefusedWithTheCause() throws IOException {
        Path file = Files.writeString(folder.resolve("jobs.csv"), "id,type,cost\nnap,sleep,1\n");
        try (TestPool test = new TestPool(TestKafka.newPool())) {
            test.add("node-1", worker -> worker.cores(1));
            ScheduleClient schedules = ScheduleClient.at(test.api.url());

            CommandResult set =
                    test.run("schedule", "set", "leap", file, "--cron", "30 2 29 feb *", "--zone", "europe/berlin");
            assertThat(set.out().lines())
                    .filteredOn(line -> line.contains("-02-29T02:30:00+01:00"))
                    .hasSize(3);
            assertThat(schedules.pause("leap").isPaused()).isTrue();
            String run = schedules.run("leap").orElseThrow();
            test.awaitState(run + ".nap", JobState.SUCCEEDED);
            assertThat(schedules.status("leap").lastOutcome()).contains(JobState.SUCCEEDED);
            assertThat(test.run("schedules").out()).contains("Europe/Berlin", "paused", "succeeded", run);

            ScheduleStatus replaced = schedules.set(Schedule.every("leap", Duration.ofHours(1), schedules.jobs("leap"))
                    .overlap(Schedule.Overlap.WAIT));
            assertThat(replaced.every()).contains(Duration.ofHours(1));
            assertThat(replaced.isPaused()).isTrue();
            assertThat(replaced.started()).isOne();

            Map.of(
                            List.of("--cron", "61 * * * *"), "the minute '61' is not from 0 to 59",
                            List.of("--cron", "@daily", "--zone", "Mars/Olympus"), "not a known time zone",
                            List.of("--every", "500ms"), "whole number of seconds",
                            List.of("--every", "1h", "--overlap", "queue"), "must be skip, wait or allow")
                    .forEach((options, cause) -> {
                        CommandResult refused =
                                test.run(Stream.concat(Stream.of("schedule", "set", "bad", file), options.stream())
                                        .toArray());
                        assertThat(refused.status()).isEqualTo(2);
                        assertThat(refused.err()).contains(cause);
                    });

            schedules.delete("leap");
            assertThat(schedules.list()).isEmpty();
            assertThat(test.api.status("/v1/schedules/leap")).isEqualTo(404);
        }
    }
}
