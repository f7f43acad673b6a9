package io.evenkeel.internal.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.metrics.Metrics;
import io.evenkeel.internal.metrics.PrometheusText;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;

/** What probes and monitoring ask of a gateway. */
final class HealthRoutes {
    private final PoolView view;
    private final Metrics metrics;

    HealthRoutes(PoolView view, Metrics metrics) {
        this.view = view;
        this.metrics = metrics;
    }

    void live(Context context) {
        Http.send(context, HttpStatus.OK, Json.object().put("status", "live"));
    }

    void ready(Context context) {
        PoolView.Status status = view.status();
        if (!status.ready()) {
            throw notReady();
        }
        Http.send(
                context,
                HttpStatus.OK,
                Json.object().put("status", "ready").put("role", status.active() ? "active" : "standby"));
    }

    void metrics(Context context) {
        context.contentType(PrometheusText.CONTENT_TYPE)
                .result(metrics.toPrometheusText().getBytes(UTF_8));
    }

    /**
     * Refuses the request until the ledger has been read, because any earlier answer about jobs or steps could be
     * wrong.
     */
    void requireLoaded(Context context) {
        if (!view.status().loaded()) {
            throw notReady();
        }
    }

    private UnavailableException notReady() {
        return new UnavailableException(
                view.status().connected() ? "the gateway is still reading its ledger" : view.whyDisconnected());
    }
}
