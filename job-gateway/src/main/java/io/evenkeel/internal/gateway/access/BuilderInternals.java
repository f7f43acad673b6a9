package io.evenkeel.internal.gateway.access;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.messaging.TopicSetup;

/** What Evenkeel's own modules may ask of every public gateway builder, beyond what is promised to users. */
public interface BuilderInternals {
    /** How a new pool's topics are made. */
    void topics(TopicSetup setup);

    /** Takes all the settings at once, including those that the builder has no method for. Call it first. */
    void replaceSettings(GatewaySettings settings);

    /** Keeps the HTTP port closed until {@link GatewayInternals#serveHttp}. */
    void deferHttp();

    /** Lets these users into the HTTP API, beside whoever has the token. */
    void users(UserDirectory directory);
}
