package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.JobFile;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.internal.scheduling.schedules.ScheduleRules;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.TextStyle;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel schedule}, and the listing of schedules. */
@Command(
        name = "schedule",
        description = "Set, show, pause, resume, run or delete a schedule.",
        subcommands = {
            ScheduleCommands.Configure.class,
            ScheduleCommands.Show.class,
            ScheduleCommands.Pause.class,
            ScheduleCommands.Resume.class,
            ScheduleCommands.RunNow.class,
            ScheduleCommands.Delete.class
        })
public final class ScheduleCommands {
    /** {@code evenkeel schedules}. */
    @Command(name = "schedules", description = "List the schedules, with their last outcomes and their next times.")
    public static final class ListSchedules extends ClientCommand {
        @Override
        public Integer call() {
            return print(http().get("/v1/schedules"), schedules -> show(this, schedules));
        }
    }

    private abstract static class NamedScheduleCommand extends ClientCommand {
        @Parameters(index = "0", paramLabel = "NAME", description = "The schedule's name.")
        private String name;

        String path() {
            return "/v1/schedules/" + BadInputException.checking("", () -> ScheduleNames.require(name));
        }

        /**
         * Prints the answer to a change. If the change has taken effect, the text is the schedule's name followed by
         * {@code words}.
         */
        int report(JsonNode answer, String words, Runnable more) {
            return print(answer, unused -> {
                out().println(
                                answer.path("done").asBoolean()
                                        ? "Schedule " + name + " " + words
                                        : "The request is recorded, and takes effect once a gateway is active");
                more.run();
            });
        }

        void printNextTimes(JsonNode schedule) {
            out().println(
                            schedule.path("paused").asBoolean()
                                    ? "It is paused, so these times will have no run:"
                                    : "Its next times are:");
            schedule.path("nextTimes").forEach(time -> {
                OffsetDateTime local = inZone(schedule, time);
                out().println("  " + local.format(DateTimeFormatter.ISO_OFFSET_DATE_TIME) + "  "
                        + local.getDayOfWeek().getDisplayName(TextStyle.FULL, Locale.US));
            });
        }
    }

    @Command(
            name = "set",
            description = "Submit a file's jobs as a run at each time. It replaces any schedule of that name.")
    static final class Configure extends NamedScheduleCommand {
        @Parameters(
                index = "1",
                paramLabel = "FILE",
                description = "A job file; - for standard input. It is read only now.")
        private Path file;

        @Option(
                names = "--cron",
                paramLabel = "EXPR",
                description = "The times as in a crontab, in quotes: '30 2 * * mon-fri'.")
        private @Nullable String cron;

        @Option(
                names = "--zone",
                paramLabel = "ZONE",
                description = "The time zone of --cron, such as Europe/Berlin (default: UTC).")
        private @Nullable String zone;

        @Option(names = "--every", paramLabel = "TIME", description = "A period in place of --cron, from 1s.")
        private @Nullable Duration every;

        @Option(
                names = "--overlap",
                paramLabel = "RULE",
                description = "For a time that comes before the last run has ended: skip (the default), wait or allow.")
        private @Nullable String overlap;

        @Override
        public Integer call() {
            String path = path();
            ObjectNode body = times().put("overlap", overlap);
            body.set("jobs", Json.array(jobs().stream().map(JobJson::write)));
            JsonNode answer = http().send("PUT", path, body);
            return report(answer, "is set", () -> printNextTimes(answer));
        }

        /**
         * Returns the schedule's times as JSON. An option on the command line overrides a default from the environment
         * or a config file.
         */
        private ObjectNode times() {
            boolean byCron = cron != null && (isTyped("--cron") || !isTyped("--every"));
            Duration period = isTyped("--every") || !isTyped("--cron") ? every : null;
            if (byCron == (period != null)) {
                throw new BadInputException("give either --cron or --every");
            }
            return period == null
                    ? Json.object().put("cron", cron).put("zone", zone)
                    : Json.object().put("every", Durations.format(period)).put("zone", isTyped("--zone") ? zone : null);
        }

        private List<Job> jobs() {
            List<Job> jobs = JobFile.read(open(file));
            if (jobs.size() > ScheduleRules.MAX_JOBS) {
                throw new BadInputException("%s: it has %d jobs, beyond a schedule's limit of %d"
                        .formatted(file, jobs.size(), ScheduleRules.MAX_JOBS));
            }
            if (jobs.stream().anyMatch(job -> job.getBatch().isPresent())) {
                warn(file + ": the field 'batch' has no effect, since each run is a batch of its own");
            }
            if (jobs.stream().anyMatch(job -> job.getNotBefore().isPresent())) {
                warn(file + ": 'notBefore' is the same instant in every run; 'delay' counts from the start of each");
            }
            return jobs;
        }
    }

    @Command(name = "show", description = "Show a schedule with its latest runs; with --json also its jobs.")
    static final class Show extends NamedScheduleCommand {
        @Override
        public Integer call() {
            return print(http().get(path()), schedule -> {
                show(this, Json.array(Stream.of(schedule)));
                if (schedule.has("missReason")) {
                    out().println(Text.printable("A time was last counted as missed at %s: %s"
                            .formatted(
                                    schedule.path("missedAt").asText(),
                                    schedule.path("missReason").asText())));
                }
                out().println();
                table(schedule.path("runs"), "run", "outcome", "endedAt");
            });
        }
    }

    @Command(name = "pause", description = "Let a schedule's times pass without runs. Those that have started go on.")
    static final class Pause extends NamedScheduleCommand {
        @Override
        public Integer call() {
            return report(http().send("POST", path() + "/pause", null), "is paused", () -> {});
        }
    }

    @Command(name = "resume", description = "Run a paused schedule again, from its next time.")
    static final class Resume extends NamedScheduleCommand {
        @Override
        public Integer call() {
            JsonNode answer = http().send("POST", path() + "/resume", null);
            return report(answer, "is resumed", () -> {
                if (answer.has("next")) {
                    printNextTimes(answer);
                }
            });
        }
    }

    @Command(name = "run", description = "Start a run of a schedule now, even if it is paused.")
    static final class RunNow extends NamedScheduleCommand {
        @Override
        public Integer call() {
            JsonNode answer = http().send("POST", path() + "/run?key=" + UUID.randomUUID(), null);
            return report(answer, "has started the run " + answer.path("run").asText(), () -> {});
        }
    }

    @Command(name = "delete", description = "Delete a schedule. Its runs that have started go on.")
    static final class Delete extends NamedScheduleCommand {
        @Override
        public Integer call() {
            return report(http().send("DELETE", path(), null), "is deleted", () -> {});
        }
    }

    private static void show(ClientCommand command, JsonNode schedules) {
        command.table(
                Json.array(schedules.valueStream().map(ScheduleCommands::row)),
                "name",
                "times",
                "zone",
                "overlap",
                "next",
                "lastOutcome",
                "lastRun",
                "running",
                "skipped",
                "missed",
                "reason");
    }

    private static ObjectNode row(JsonNode schedule) {
        ObjectNode row = schedule.deepCopy();
        row.put(
                "times",
                schedule.has("cron")
                        ? schedule.path("cron").asText()
                        : "every " + schedule.path("every").asText());
        if (schedule.has("next")) {
            row.put("next", inZone(schedule, schedule.get("next")).format(DateTimeFormatter.ISO_OFFSET_DATE_TIME));
        }
        return schedule.path("paused").asBoolean() ? row.put("next", "paused") : row;
    }

    /** In UTC if this JDK does not know the schedule's zone. */
    private static OffsetDateTime inZone(JsonNode schedule, JsonNode time) {
        Instant instant = Instant.parse(time.asText());
        try {
            return OffsetDateTime.ofInstant(
                    instant, ZoneId.of(schedule.path("zone").asText("UTC")));
        } catch (DateTimeException e) {
            return instant.atOffset(ZoneOffset.UTC);
        }
    }
}
