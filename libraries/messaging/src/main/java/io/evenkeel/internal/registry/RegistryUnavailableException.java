package io.evenkeel.internal.registry;

import org.apache.kafka.common.KafkaException;

/**
 * The registry could not say just now. A record that needed its answer may be perfectly good, so try it again later.
 */
public final class RegistryUnavailableException extends KafkaException {
    public RegistryUnavailableException(String reason) {
        super(reason);
    }
}
