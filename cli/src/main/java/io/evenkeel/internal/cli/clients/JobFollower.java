package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.text.Text;
import java.io.PrintWriter;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Passes on a job's output as it comes, through retries and restarts of the gateway, and says why the job waits. */
final class JobFollower {
    private static final long MIN_PAUSE_MS = 10;
    private static final long MAX_PAUSE_MS = 250;

    /** How long a job must have waited before an ordinary reason, one that starts with "waiting", is printed. */
    private static final Duration ORDINARY_WAIT = Duration.ofSeconds(2);

    private static final Set<String> ENDED = Set.of("succeeded", "failed", "cancelled");

    /** Takes each part of a log that is not empty, or is its last. */
    interface Sink {
        void accept(int task, LogPart part);
    }

    /** How far one task's logs have been read. */
    static final class Cursor {
        private final int task;
        private final boolean takesLaterAttempts;
        private int attempt;
        private long offset;
        private boolean awaitsStart;
        private boolean done;

        private Cursor(int task, int attempt, boolean takesLaterAttempts) {
            this.task = task;
            this.attempt = attempt;
            this.takesLaterAttempts = takesLaterAttempts;
            awaitsStart = takesLaterAttempts;
        }

        /** Returns a cursor that reads this attempt and each later one, until the task has ended. */
        static Cursor from(int task, int attempt) {
            return new Cursor(task, attempt, true);
        }

        static Cursor only(int task, int attempt) {
            return new Cursor(task, attempt, false);
        }

        private void pass(LogPart part) {
            offset = part.nextOffset();
            if (part.complete()) {
                attempt++;
                offset = 0;
                awaitsStart = true;
                done = !takesLaterAttempts;
            }
        }
    }

    private final GatewayHttp http;
    private final String id;
    private final PrintWriter err;
    private JsonNode status;
    private String lastSaid = "";
    private long pauseMs = MIN_PAUSE_MS;

    JobFollower(GatewayHttp http, String id, JsonNode status, PrintWriter err) {
        this.http = http;
        this.id = id;
        this.status = status;
        this.err = err;
    }

    static JsonNode statusOf(GatewayHttp http, String id) {
        return http.get("/v1/jobs/" + GatewayHttp.escape(id));
    }

    static boolean isGang(JsonNode status) {
        return status.path("job").path("gang").asBoolean()
                && status.path("tasks").asInt() > 1;
    }

    /** Follows the tasks of a gang all at once, since they end together, and other tasks in turn. */
    void follow(List<Cursor> cursors, Sink sink) throws InterruptedException {
        if (isGang(status)) {
            followTogether(cursors, sink);
        } else {
            for (Cursor cursor : cursors) {
                followTogether(List.of(cursor), sink);
            }
        }
    }

    /** Returns the job's final status. */
    JsonNode awaitEnd() throws InterruptedException {
        for (long began = System.nanoTime(); !hasEnded(status); ) {
            pause();
            refreshStatus(began);
        }
        return status;
    }

    private void followTogether(List<Cursor> cursors, Sink sink) throws InterruptedException {
        List<Cursor> open = new ArrayList<>(cursors);
        long waitBegan = System.nanoTime();
        while (true) {
            for (Cursor cursor : open) {
                advance(cursor, sink);
            }
            open.removeIf(cursor -> cursor.done);
            if (open.isEmpty()) {
                pauseMs = MIN_PAUSE_MS;
                return;
            }
            pause();
            if (open.stream().anyMatch(cursor -> cursor.awaitsStart)) {
                refreshStatus(waitBegan);
            } else {
                waitBegan = System.nanoTime();
            }
        }
    }

    /** Passes the output that is available now to the sink, and returns without waiting for more. */
    private void advance(Cursor cursor, Sink sink) throws InterruptedException {
        while (isReadable(cursor)) {
            LogPart part = withRetries(() -> LogPart.read(http, id, cursor.task, cursor.attempt, cursor.offset));
            if (part.text().size() > 0 || part.complete()) {
                sink.accept(cursor.task, part);
                pauseMs = MIN_PAUSE_MS;
            }
            cursor.pass(part);
            if (!part.complete()) {
                return;
            }
        }
    }

    /**
     * Whether the cursor has a log to read now. A cursor that awaits its attempt stops waiting once the attempt has
     * started, and is done if the task ended without that attempt.
     */
    private boolean isReadable(Cursor cursor) {
        JsonNode latest = status.path("taskStatuses").path(cursor.task);
        int started =
                latest.path("attempt").asInt() - (latest.path("state").asText().equals("assigned") ? 1 : 0);
        if (cursor.awaitsStart && (started >= cursor.attempt || hasEnded(latest))) {
            cursor.awaitsStart = false;
            cursor.done |= started < cursor.attempt;
            pauseMs = MIN_PAUSE_MS;
        }
        return !cursor.awaitsStart && !cursor.done;
    }

    private void refreshStatus(long waitBegan) throws InterruptedException {
        status = withRetries(() -> statusOf(http, id));
        String reason = hasEnded(status) ? "" : status.path("reason").asText();
        if (!reason.isEmpty()
                && (!reason.startsWith("waiting") || System.nanoTime() - waitBegan >= ORDINARY_WAIT.toNanos())) {
            say("job " + Text.quote(id) + " is " + status.path("state").asText() + ": " + reason);
        }
    }

    private <T> T withRetries(Supplier<T> request) throws InterruptedException {
        while (true) {
            try {
                return request.get();
            } catch (GatewayException e) {
                if (e.status() != 0 && e.status() < HttpURLConnection.HTTP_BAD_GATEWAY) {
                    throw e;
                }
                say("still trying: " + e.getMessage());
                pause();
            }
        }
    }

    private void pause() throws InterruptedException {
        Thread.sleep(pauseMs);
        pauseMs = Math.min(MAX_PAUSE_MS, pauseMs * 3 / 2);
    }

    private void say(String news) {
        if (!news.equals(lastSaid)) {
            err.println("evenkeel: " + Text.printable(news));
            lastSaid = news;
        }
    }

    private static boolean hasEnded(JsonNode jobOrTask) {
        return ENDED.contains(jobOrTask.path("state").asText());
    }
}
