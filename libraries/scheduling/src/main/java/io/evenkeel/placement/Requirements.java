package io.evenkeel.placement;

import java.util.Map;

/** What a job asks of a node. Evenkeel implements this, and may add methods. */
public interface Requirements {
    String type();

    String queue();

    int cores();

    int memoryMb();

    Map<String, String> labels();

    /** Countable things, such as {@code gpu}. */
    default Map<String, Double> resources() {
        return Map.of();
    }
}
