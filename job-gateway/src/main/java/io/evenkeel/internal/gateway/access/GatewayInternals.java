package io.evenkeel.internal.gateway.access;

import io.evenkeel.internal.gateway.http.Backend;
import io.evenkeel.internal.gateway.kafka.PoolView;

/** What Evenkeel's own modules may ask of every public gateway, beyond what is promised to users. */
public interface GatewayInternals {
    PoolView view();

    /** Opens the HTTP port, if the gateway was given one and it is not open yet. */
    void serveHttp();

    /** The parts of the gateway that are needed to start another HTTP server for it. */
    Backend backend();
}
