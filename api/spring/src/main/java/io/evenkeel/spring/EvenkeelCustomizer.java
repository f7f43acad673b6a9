package io.evenkeel.spring;

import io.evenkeel.gateway.Gateway;
import io.evenkeel.worker.Worker;

/** A bean that sets what no property does. It is called after the properties are applied, at each start. */
public interface EvenkeelCustomizer {
    default void customize(Worker.Builder worker) {}

    default void customize(Gateway.Builder gateway) {}
}
