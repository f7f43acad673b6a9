package io.evenkeel.internal.client;

import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.LogText;

/** One response of the gateway's log endpoint: a part of an attempt's log, and where the next part starts. */
public record LogPart(LogText text, int attempt, long nextOffset, boolean complete) {
    /** Stands for a task's latest attempt. */
    public static final int LATEST = 0;

    public static LogPart read(GatewayHttp http, String id, int task, int attempt, long offset) {
        Transport.Response response = http.getAs(
                "/v1/jobs/" + GatewayHttp.escape(id) + "/logs?task=" + task + "&offset=" + offset
                        + (attempt == LATEST ? "" : "&attempt=" + attempt),
                LogText.FRAMES_TYPE + ", text/plain");
        try {
            return new LogPart(
                    textOf(response),
                    Integer.parseInt(response.header("Evenkeel-Attempt")),
                    Long.parseLong(response.header("Evenkeel-Next-Offset")),
                    Boolean.parseBoolean(response.header("Evenkeel-Complete")));
        } catch (NumberFormatException e) {
            throw new GatewayException(
                    response.status(), "a log came without its Evenkeel-* headers, which a proxy must pass on");
        }
    }

    /** A gateway of 0.2.0 answers with plain text. */
    private static LogText textOf(Transport.Response response) {
        try {
            return response.header("Content-Type").startsWith(LogText.FRAMES_TYPE)
                    ? LogText.ofFrames(response.body())
                    : LogText.of(LogSource.MIXED, response.body());
        } catch (IllegalArgumentException e) {
            throw new GatewayException(response.status(), String.valueOf(e.getMessage()));
        }
    }
}
