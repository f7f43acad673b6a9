package io.evenkeel.internal.gateway.http;

import static java.util.Comparator.comparing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** {@code /v1/kinds}: what has been learned of run times. */
final class KindRoutes {
    private final PoolView view;

    KindRoutes(PoolView view) {
        this.view = view;
    }

    void list(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        view.state().kinds().values().stream()
                                .sorted(comparing(KindEntry::getName))
                                .map(KindRoutes::toJson)));
    }

    private static ObjectNode toJson(KindEntry kind) {
        ObjectNode json = Json.object()
                .put("kind", kind.getName())
                .put("samples", kind.getRuns().getSamples())
                .put("estimate", Math.round(Forecast.scale(kind.getRuns())))
                .put("error", Forecast.error(kind.getRuns()));
        if (kind.getCosts().getSamples() > 0) {
            json.put("costFactor", Forecast.scale(kind.getCosts()))
                    .put("costError", Forecast.error(kind.getCosts()))
                    .put("costsUsed", Forecast.heedsCosts(kind));
        }
        return json;
    }
}
