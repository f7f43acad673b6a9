package io.evenkeel.spring;

import io.evenkeel.gateway.Gateway;
import io.evenkeel.worker.Worker;

/**
 * A bean that changes settings of the embedded worker or gateway for which there is no property. It is called at each
 * start, after the properties have been applied.
 */
public interface EvenkeelCustomizer {
    default void customize(Worker.Builder worker) {}

    default void customize(Gateway.Builder gateway) {}
}
