package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.gateway.scale.ScaleWatch;
import io.evenkeel.internal.scheduling.scale.Scale;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** {@code /v1/scale}: the size that an autoscaler should give the pool. */
final class ScaleRoute {
    private final ScaleWatch watch;

    ScaleRoute(ScaleWatch watch) {
        this.watch = watch;
    }

    void get(Context context) {
        if (!watch.applies()) {
            throw new Problem(
                    HttpStatus.CONFLICT, "this pool carries bare demand, whose waiting work it does not know");
        }
        Scale scale = watch.latest()
                .orElseThrow(() -> new UnavailableException(
                        "the gateway does not know yet, or no longer knows, which nodes are live"));
        Http.send(
                context,
                HttpStatus.OK,
                Json.object()
                        .put("cores", scale.cores())
                        .put("nodes", scale.nodes())
                        .put("coresInUse", scale.coresInUse())
                        .put("coresNeeded", scale.coresNeeded())
                        .put("coresWanted", scale.coresWanted())
                        .put("nodesWanted", scale.nodesWanted())
                        .put("withinMs", watch.within().toMillis()));
    }
}
