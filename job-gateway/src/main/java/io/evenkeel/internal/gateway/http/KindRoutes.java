package io.evenkeel.internal.gateway.http;

import static java.util.Comparator.comparing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.learning.Forecast;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

/** {@code /v1/kinds}: what has been learned of run times. */
final class KindRoutes {
    private final PoolView view;
    private final Function<Context, VisibleJobs> visible;

    KindRoutes(PoolView view, Function<Context, VisibleJobs> visible) {
        this.visible = visible;
        this.view = view;
    }

    /** A kind is often a program's name, so a user of some queues is shown only the kinds of their jobs. */
    void list(Context context) {
        Map<String, KindEntry> kinds = view.state().kinds();
        Stream<KindEntry> shown = Guard.caller(context).reachesAll()
                ? kinds.values().stream()
                : visible.apply(context)
                        .oldestFirst()
                        .map(job -> JobRules.kindOf(job.job()))
                        .filter(kinds::containsKey)
                        .distinct()
                        .map(kinds::get)
                        .filter(Objects::nonNull);
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, shown.sorted(comparing(KindEntry::getName)).map(KindRoutes::toJson)));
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
