package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNull;

import io.javalin.http.Context;
import java.util.List;

/** A file that the gateway serves from its own jar. It tells nothing about the pool, so it needs no token. */
record Page(String path, String resource, String contentType) {
    static final List<Page> ALL = List.of(
            new Page("/", "index.html", "text/html"),
            new Page("/status.js", "status.js", "text/javascript"),
            new Page("/status.css", "status.css", "text/css"),
            new Page("/openapi.json", "openapi.json", "application/json"));

    private static final String POLICY =
            "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

    void send(Context context) {
        context.header("Content-Security-Policy", POLICY)
                .header("Cache-Control", "no-cache")
                .contentType(contentType + "; charset=utf-8")
                .result(requireNonNull(Page.class.getResourceAsStream(resource)));
    }
}
