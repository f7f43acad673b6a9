package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.PoolWriter;
import io.evenkeel.internal.gateway.scale.ScaleWatch;
import io.evenkeel.internal.messaging.Connection;

/** The parts of a gateway that its routes use. */
public record Backend(
        Connection connection, GatewaySettings settings, PoolView view, PoolWriter writer, ScaleWatch scale) {}
