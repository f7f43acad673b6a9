package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel run}. */
@Command(
        name = "run",
        customSynopsis = "evenkeel run [OPTIONS] -- PROGRAM [ARG...]",
        description = "Run one command in the pool, print its output as it comes, and exit with its status.")
public final class RunCommand extends ClientCommand {
    /** How long to wait for the job's remaining output after Ctrl-C. */
    private static final Duration FINAL_OUTPUT_WAIT = Duration.ofSeconds(3);

    @Parameters(
            arity = "1..*",
            paramLabel = "PROGRAM ARG",
            description = "A program that a node allows, and its arguments, after --.")
    private List<String> command;

    @Option(names = "--detach", description = "Print the job's id, and do not wait.")
    private boolean detach;

    @Option(
            names = "--env",
            paramLabel = "NAME[=VALUE]",
            description = "A variable for it; repeatable. A bare name takes its value from here, unseen by ps.")
    private List<String> variables = new ArrayList<>();

    @Mixin
    private JobFieldOptions fields;

    @Mixin
    private InputOptions input;

    /** Held while the job is submitted, so that a cancellation cannot overtake it. */
    private final Object submitting = new Object();

    private final CountDownLatch followed = new CountDownLatch(1);
    private boolean submitted;
    private boolean warnedOfInput;

    @Override
    public Integer call() throws InterruptedException {
        ObjectNode job = describe();
        String id = job.get("id").asText();
        GatewayHttp http = http();
        warnOfDroppedInput();
        if (detach) {
            submit(http, job);
            warnOfDroppedInput();
            return print(Json.object().put("id", id), unused -> out().println(id));
        }
        Thread onSignal = new Thread(() -> cancelAndLinger(http, id), "evenkeel-cancel");
        Runtime.getRuntime().addShutdownHook(onSignal);
        try {
            submit(http, job);
            JsonNode ended = follow(http, id);
            warnOfDroppedInput();
            return outcome(ended);
        } catch (CancellationException nobodyReads) {
            cancel(http, id);
            throw nobodyReads;
        } finally {
            followed.countDown();
            withdraw(onSignal);
        }
    }

    private ObjectNode describe() {
        ObjectNode job = Json.object()
                .put("id", UUID.randomUUID().toString())
                .put("type", "command")
                .put("maxAttempts", 1);
        job.setAll(fields.toJson());
        command.forEach(job.putArray("args")::add);
        for (String variable : variables) {
            String[] parts = variable.split("=", 2);
            String value = parts.length == 2 ? parts[1] : System.getenv(variable);
            if (value == null) {
                throw new BadInputException("--env " + Text.quote(variable) + " has no value, and is not set here");
            }
            job.withObjectProperty("env").put(parts[0], value);
        }
        input.addTo(job);
        return job;
    }

    /**
     * Warns once if standard input holds data that the job will not get. This is checked again at the end, since a slow
     * program that feeds the pipe may have written nothing at the start.
     */
    private void warnOfDroppedInput() {
        if (!warnedOfInput && input.dropsInput()) {
            warnedOfInput = true;
            warn("standard input is not passed on to the command; add --stdin, or redirect it from /dev/null");
        }
    }

    private void submit(GatewayHttp http, ObjectNode job) {
        synchronized (submitting) {
            boolean isNew = http.send("POST", "/v1/jobs", job).path("accepted").asInt() > 0;
            submitted = true;
            if (!isNew && fields.toJson().has("id")) {
                warn("job " + Text.quote(job.get("id").asText()) + " was submitted before, and does not run again");
            }
        }
    }

    private JsonNode follow(GatewayHttp http, String id) throws InterruptedException {
        JsonNode status = JobFollower.statusOf(http, id);
        int tasks = status.path("tasks").asInt();
        JobFollower follower = new JobFollower(http, id, status, err());
        LogOutlets outlets = wantsJson() ? LogOutlets.together(err()) : LogOutlets.apart(out(), err());
        follower.follow(
                IntStream.range(0, tasks)
                        .mapToObj(task -> JobFollower.Cursor.from(task, 1))
                        .toList(),
                JobFollower.isGang(status)
                        ? new GangPrinter(outlets, err(), true)
                        : new LogPrinter(outlets, err(), tasks > 1));
        return follower.awaitEnd();
    }

    /**
     * Returns the exit status for a job that has ended. As with a local command, no message is printed for a failure
     * whose only reason is its exit status.
     */
    private int outcome(JsonNode job) {
        print(job, unused -> {});
        String state = job.path("state").asText();
        String reason = job.path("reason").asText();
        int exitStatus = job.path("exitStatus").asInt();
        if (job.has("warning") && !reason.contains(job.get("warning").asText())) {
            warn(job.get("warning").asText());
        }
        if (state.equals("succeeded")) {
            return 0;
        }
        if (!reason.equals("exit status " + exitStatus)) {
            err().println(Text.printable("evenkeel: job "
                    + Text.quote(job.path("id").asText()) + (state.equals("failed") ? " failed" : " was cancelled")
                    + (reason.isEmpty() ? "" : ": " + reason)));
        }
        return exitStatus == 0 ? 1 : exitStatus;
    }

    private void cancelAndLinger(GatewayHttp http, String id) {
        try {
            if (cancel(http, id) && !followed.await(FINAL_OUTPUT_WAIT.toMillis(), TimeUnit.MILLISECONDS)) {
                err().println("evenkeel: job " + Text.quote(id) + " is cancelled, and may still be stopping");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean cancel(GatewayHttp http, String id) {
        synchronized (submitting) {
            if (!submitted) {
                return false;
            }
        }
        try {
            http.send("DELETE", "/v1/jobs/" + GatewayHttp.escape(id), null);
            return true;
        } catch (GatewayException e) {
            if (e.status() != HttpURLConnection.HTTP_CONFLICT) {
                warn("job " + Text.quote(id) + " could not be cancelled, and may run on: " + e.getMessage());
            }
            return false;
        }
    }

    private static void withdraw(Thread hook) {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            // The JVM is shutting down, so the hook is already running.
        }
    }
}
