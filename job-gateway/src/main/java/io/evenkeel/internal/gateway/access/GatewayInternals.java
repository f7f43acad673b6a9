package io.evenkeel.internal.gateway.access;

import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.PoolWriter;

/** What Evenkeel's own modules may ask of every public gateway, beyond what is promised to users. */
public interface GatewayInternals {
    PoolView view();

    PoolWriter writer();

    /** Opens the HTTP port, if the gateway was given one and it is not open yet. */
    void serveHttp();
}
