package io.evenkeel.internal.cli.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel logs}. */
@Command(name = "logs", description = "Print a job's output, also while it runs.")
public final class LogsCommand extends ClientCommand {
    /** A part that takes less memory than this has reached the end of what there was. */
    private static final int SHORT_PART_BYTES = 16 << 10;

    private static final int MAX_SHORT_PARTS = 20;

    @Parameters(paramLabel = "ID", description = "The job's id.")
    private String id;

    @Option(names = "--task", paramLabel = "N", description = "Only this task, from 0 (default: each in turn).")
    private @Nullable Integer task;

    @Option(names = "--attempt", paramLabel = "N", description = "This attempt, from 1 (default: the latest).")
    private @Nullable Integer attempt;

    @Option(
            names = {"-f", "--follow"},
            description = "Go on as more comes, until the job or the chosen attempt has ended.")
    private boolean follow;

    @Option(names = "--stdout", description = "Print only what it wrote to standard output.")
    private boolean stdout;

    @Option(names = "--stderr", description = "Print only what it wrote to standard error.")
    private boolean stderr;

    @Option(names = "--latest", description = "If the job has been retried or resumed, show its latest retry.")
    private boolean latest;

    private boolean warnedOfMixing;

    @Override
    public Integer call() throws InterruptedException {
        if (attempt != null && attempt < 1) {
            throw new BadInputException("--attempt must be at least 1");
        }
        GatewayHttp http = http();
        JsonNode status = JobFollower.statusOf(http, id);
        while (latest && status.has("retriedAs")) {
            id = status.get("retriedAs").asText();
            status = JobFollower.statusOf(http, id);
        }
        printLogs(http, status);
        if (status.has("retriedAs")) {
            warn("job %s was run again as %s; add --latest for the output of its latest retry"
                    .formatted(
                            Text.quote(id), Text.quote(status.get("retriedAs").asText())));
        }
        return 0;
    }

    private void printLogs(GatewayHttp http, JsonNode status) throws InterruptedException {
        int tasks = status.path("tasks").asInt();
        if (task != null && (task < 0 || task >= tasks)) {
            throw new BadInputException("--task must be from 0 to " + (tasks - 1) + " for job " + Text.quote(id));
        }
        JobFollower.Sink printer = printer(status);
        JobFollower.Sink sink = (index, part) -> {
            warnOfMixing(part);
            printer.accept(index, part);
        };
        if (follow) {
            new JobFollower(http, id, status, err())
                    .follow(
                            chosenTasks(status).stream()
                                    .map(index -> cursor(status, index))
                                    .toList(),
                            sink);
        } else {
            chosenTasks(status).forEach(index -> printSoFar(http, index, sink));
        }
    }

    private JobFollower.Sink printer(JsonNode status) {
        if (wantsJson()) {
            return this::printJson;
        }
        LogOutlets outlets =
                choosesStreams() ? LogOutlets.only(this::isWanted, out(), err()) : LogOutlets.together(out());
        return follow && task == null && JobFollower.isGang(status)
                ? new GangPrinter(outlets, err(), !choosesStreams())
                : new LogPrinter(
                        outlets, err(), task == null && status.path("tasks").asInt() > 1);
    }

    private boolean choosesStreams() {
        return stdout || stderr;
    }

    private boolean isWanted(LogSource source) {
        return !choosesStreams() || (stdout && source.isStdout()) || (stderr && source.isStderr());
    }

    private void warnOfMixing(LogPart part) {
        if (stdout != stderr && !warnedOfMixing && part.text().has(LogSource.MIXED)) {
            warnedOfMixing = true;
            warn("this log does not keep the two streams apart, so all of it counts as standard output");
        }
    }

    private JobFollower.Cursor cursor(JsonNode status, int index) {
        return attempt == null
                ? JobFollower.Cursor.from(index, Math.max(1, latestAttempt(status, index)))
                : JobFollower.Cursor.only(index, attempt);
    }

    /**
     * Returns the tasks to print: the one that {@code --task} names, or else all that have had the requested attempt.
     * If none has, it returns task 0, so that the gateway reports the error.
     */
    private List<Integer> chosenTasks(JsonNode status) {
        if (task != null) {
            return List.of(task);
        }
        List<Integer> chosen = IntStream.range(0, status.path("tasks").asInt())
                .filter(index -> attempt == null || latestAttempt(status, index) >= attempt)
                .boxed()
                .toList();
        return chosen.isEmpty() ? List.of(0) : chosen;
    }

    /**
     * Prints what a task has logged so far. The parts are joined, so that {@code --json} prints one object, even for an
     * empty log.
     */
    private void printSoFar(GatewayHttp http, int index, JobFollower.Sink sink) {
        LogText all = new LogText();
        LogPart part = LogPart.read(http, id, index, attempt == null ? LogPart.LATEST : attempt, 0);
        all.append(part.text(), 0, part.text().size());
        // A job that never stops writing must not keep this from ending.
        for (int shortParts = 0;
                shortParts < MAX_SHORT_PARTS && !part.complete() && part.text().size() > 0; ) {
            shortParts += part.text().memory() < SHORT_PART_BYTES ? 1 : 0;
            part = LogPart.read(http, id, index, part.attempt(), part.nextOffset());
            all.append(part.text(), 0, part.text().size());
        }
        sink.accept(index, new LogPart(all, part.attempt(), part.nextOffset(), part.complete()));
    }

    private void printJson(int index, LogPart part) {
        if (follow && part.text().size() == 0) {
            return;
        }
        if (choosesStreams()) {
            StandardOutput.pass(part.text().bytes(LogSource.MARK::equals), err());
        }
        out().println(Json.object()
                .put("id", id)
                .put("task", index)
                .put("attempt", part.attempt())
                .put("output", new String(part.text().bytes(this::isWanted), UTF_8))
                .put("nextOffset", part.nextOffset())
                .put("complete", part.complete()));
    }

    private static int latestAttempt(JsonNode status, int index) {
        return status.path("taskStatuses").path(index).path("attempt").asInt();
    }
}
