package io.evenkeel.internal.metrics;

import java.util.Map;

/** What Dropwizard does not know of a metric: its Prometheus name, type, help and labels. */
record Series(String name, Type type, String help, Map<String, String> labels) {
    enum Type {
        COUNTER,
        GAUGE,
        HISTOGRAM
    }

    /** Its name in the Dropwizard registry. */
    String key() {
        return name + labels;
    }
}
