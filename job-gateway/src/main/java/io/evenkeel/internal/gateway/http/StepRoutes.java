package io.evenkeel.internal.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.PoolWriter;
import io.evenkeel.internal.gateway.kafka.StepLog;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.SlotMove;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Allocation;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Instant;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** {@code /v1/steps}. */
final class StepRoutes {
    private final PoolView view;
    private final PoolWriter writer;
    private final Connection connection;

    /** Each reading of a step's records opens a consumer. */
    private final Semaphore readers = new Semaphore(4);

    StepRoutes(PoolView view, PoolWriter writer, Connection connection) {
        this.view = view;
        this.writer = writer;
        this.connection = connection;
    }

    void list(Context context) {
        long limit = Http.queryNumber(context, "limit", 50, 1, PoolState.STEPS_KEPT);
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, view.state().steps().limit(limit).map(StepRoutes::toJson)));
    }

    /** The step with all that is needed to replay it. */
    void get(Context context) {
        long number = Http.number("step", context.pathParam("step"), 0, Long.MAX_VALUE);
        StepRecord step = view.state()
                .step(number)
                .orElseThrow(() -> new Problem(
                        HttpStatus.NOT_FOUND,
                        "step %d is not among the last %d".formatted(number, PoolState.STEPS_KEPT)));
        if (!readers.tryAcquire()) {
            throw new UnavailableException("too many steps are being read at once");
        }
        try {
            StepLog log = StepLog.read(connection, step);
            ObjectNode json = toJson(step);
            step.getFeed()
                    .ifPresent(unused -> json.set(
                            "moves", Json.array(step.getMoves().stream().map(StepRoutes::toJson))));
            log.arrivals().stream()
                    .findFirst()
                    .ifPresent(any -> json.set(
                            "rules", Json.parse(any.getRules().toString().getBytes(UTF_8))));
            json.set(
                    "participants",
                    Http.rows(
                            context,
                            log.arrivals().stream()
                                    .map(arrivals ->
                                            toJson(arrivals, log.allocations().get(arrivals.getNode())))));
            Http.send(context, HttpStatus.OK, json);
        } finally {
            readers.release();
        }
    }

    void trigger(Context context) {
        writer.request(RequestKind.STEP, "");
        Http.send(context, HttpStatus.ACCEPTED, Json.object().put("requested", true));
    }

    private static ObjectNode toJson(StepRecord step) {
        ObjectNode json = Json.object()
                .put("step", step.getStep())
                .put("state", States.name(step.getState()))
                .put("openedAt", Instant.ofEpochMilli(step.getOpenedAt()).toString())
                .put("nodes", step.getNodes())
                .put("finished", step.getFinished())
                .put("arrivals", step.getArrivals())
                .put("allocated", step.getAllocated())
                .put("assigned", step.getAssigned())
                .put("durationMs", step.getDurationMs());
        if (step.getFinished() > 0) {
            json.put("level", (double) step.getLevel() / step.getResolution())
                    .put("rounds", step.getRounds())
                    .put("passes", step.getPasses());
        }
        json.set(
                "votes",
                Json.array(step.getVotes().stream()
                        .map(vote -> Json.object()
                                .put("round", vote.getRound())
                                .put("low", (double) vote.getLow() / step.getResolution())
                                .put(
                                        "high",
                                        vote.getHigh() < 0
                                                ? null
                                                : (Double) ((double) vote.getHigh() / step.getResolution())))));
        step.getFeed()
                .ifPresent(feed -> json.put("feed", FeedNames.topicOf(feed))
                        .put("group", FeedNames.groupOf(feed).orElse(null)));
        step.getReason().ifPresent(reason -> json.put("reason", reason));
        return json;
    }

    private static ObjectNode toJson(SlotMove move) {
        ObjectNode json = Json.object()
                .put("partition", move.getPartition())
                .put("from", move.getGiver())
                .put("to", move.getTaker())
                .put("work", move.getWork())
                .put(
                        "reason",
                        move.getGathering()
                                ? "the load has fallen, and the partition needs one reader fewer"
                                : "the giver's arrivals were above its workload, and the taker's below");
        Slots.fromBytes(move.getSlots()).stream().forEach(json.putArray("slots")::add);
        return json;
    }

    private static ObjectNode toJson(Arrivals arrivals, @Nullable Allocation allocation) {
        ObjectNode json = Json.object()
                .put("node", arrivals.getNode())
                .put("rank", arrivals.getRank())
                .put("arrivals", allocation == null ? arrivals.getWork() : allocation.getArrivals());
        arrivals.getInNeighbours().forEach(json.putArray("inNeighbours")::add);
        arrivals.getOutNeighbours().forEach(json.putArray("outNeighbours")::add);
        if (allocation != null) {
            json.put("capacity", allocation.getCapacity())
                    .put("occupied", allocation.getOccupied())
                    .put("workload", allocation.getWorkload())
                    .put("levelParts", allocation.getLevel())
                    .put("rounds", allocation.getRounds())
                    .put("passes", allocation.getPasses());
            if (allocation.getCapacity() > 0) {
                json.put(
                        "utilisation",
                        (double) (allocation.getOccupied() + allocation.getWorkload()) / allocation.getCapacity());
            }
        }
        return json;
    }
}
