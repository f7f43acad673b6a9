package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.jobs.Since;
import io.evenkeel.internal.scheduling.state.UsageTable;
import io.evenkeel.internal.schemas.UsageEntry;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Optional;
import java.util.TreeMap;

/** {@code /v1/usage}: what each queue used on each day. */
final class UsageRoute {
    private static final Duration DEFAULT_PERIOD = Duration.ofDays(7);

    /**
     * The estimated memory of one row. It is far below the estimate for a job's row, so that a year of usage fits in
     * one answer.
     */
    private static final int ROW_BYTES = 700;

    private final PoolView view;

    UsageRoute(PoolView view) {
        this.view = view;
    }

    void get(Context context) {
        Http.allowOnly(context, "since", "queue");
        Instant now = Instant.now();
        Instant since =
                Http.query(context, "since", text -> Since.parse(text, now)).orElse(now.minus(DEFAULT_PERIOD));
        Optional<String> queue = Optional.ofNullable(context.queryParam("queue"));
        queue.ifPresent(name -> Guard.requireQueue(context, name));
        ArrayNode rows = Json.MAPPER.createArrayNode();
        view.state()
                .usage()
                .from(UsageTable.dayOf(since.toEpochMilli()))
                .filter(entry -> Guard.caller(context).reaches(entry.getQueue())
                        && queue.map(entry.getQueue()::equals).orElse(true))
                .forEach(entry -> {
                    Http.reserve(context, ROW_BYTES);
                    rows.add(toJson(entry));
                });
        Http.send(context, HttpStatus.OK, rows);
    }

    private static ObjectNode toJson(UsageEntry entry) {
        ObjectNode json = Json.object()
                .put("day", LocalDate.ofEpochDay(entry.getDay()).toString())
                .put("queue", entry.getQueue())
                .put("tasks", entry.getTasks())
                .put("coreSeconds", entry.getCoreMs() / 1000.0);
        ObjectNode resources = json.putObject("resourceSeconds");
        new TreeMap<>(entry.getResourceMs()).forEach((name, millis) -> resources.put(name, Math.rint(millis) / 1000));
        return json;
    }
}
