package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.Gateway;
import io.evenkeel.internal.gateway.state.PoolState;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Instant;
import java.util.Locale;

/** {@code /v1/steps}. */
final class StepRoutes {
    private final Gateway gateway;

    StepRoutes(Gateway gateway) {
        this.gateway = gateway;
    }

    void list(Context context) {
        long limit = Http.queryNumber(context, "limit", 50, 1, PoolState.STEPS_KEPT);
        Http.send(
                context,
                HttpStatus.OK,
                Json.array(gateway.state().steps().limit(limit).map(StepRoutes::toJson)));
    }

    void trigger(Context context) {
        gateway.request(Request.newBuilder().setKind(RequestKind.STEP).build());
        Http.send(context, HttpStatus.ACCEPTED, Json.object().put("requested", true));
    }

    private static ObjectNode toJson(StepRecord step) {
        ObjectNode json = Json.object()
                .put("step", step.getStep())
                .put("state", step.getState().name().toLowerCase(Locale.ROOT))
                .put("openedAt", Instant.ofEpochMilli(step.getOpenedAt()).toString())
                .put("nodes", step.getNodes())
                .put("finished", step.getFinished())
                .put("arrivals", step.getArrivals())
                .put("allocated", step.getAllocated())
                .put("durationMs", step.getDurationMs());
        if (step.getFinished() > 0) {
            json.put("level", (double) step.getLevel() / step.getResolution())
                    .put("rounds", step.getRounds())
                    .put("passes", step.getPasses());
        }
        step.getReason().ifPresent(reason -> json.put("reason", reason));
        return json;
    }
}
