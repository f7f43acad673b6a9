package io.evenkeel.internal.metrics;

import static java.util.stream.Collectors.joining;

import com.codahale.metrics.Counter;
import com.codahale.metrics.Gauge;
import com.codahale.metrics.Metric;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Writes version 0.0.4 of Prometheus's text format. Series of one name must be added one after another. */
public final class PrometheusText {
    public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final Map<String, String> commonLabels;
    private final StringBuilder text = new StringBuilder();
    private String family = "";

    PrometheusText(Map<String, String> commonLabels) {
        this.commonLabels = commonLabels;
    }

    /** The keys of a gauge whose value is a map become the values of {@code varyingLabel}. */
    void add(Series series, Metric metric, String varyingLabel) {
        if (metric instanceof Counter counter) {
            sample(series, "", Map.of(), counter.getCount());
        } else if (metric instanceof BucketedTimer timer) {
            long[] counts = timer.cumulativeCounts();
            for (int i = 0; i < counts.length; i++) {
                sample(series, "_bucket", Map.of("le", number(BucketedTimer.BOUNDS.get(i))), counts[i]);
            }
            sample(series, "_sum", Map.of(), timer.sumSeconds());
            sample(series, "_count", Map.of(), counts[counts.length - 1]);
        } else {
            Object value = ((Gauge<?>) metric).getValue();
            if (value instanceof Map<?, ?> values) {
                values.forEach((key, number) ->
                        sample(series, "", Map.of(varyingLabel, String.valueOf(key)), (Number) number));
            } else if (value instanceof Double number && !number.isNaN()) {
                sample(series, "", Map.of(), number);
            }
        }
    }

    @Override
    public String toString() {
        return text.toString();
    }

    private void sample(Series series, String suffix, Map<String, String> extraLabels, Number value) {
        if (!series.name().equals(family)) {
            family = series.name();
            text.append("# HELP %1$s %2$s\n# TYPE %1$s %3$s\n"
                    .formatted(family, series.help(), series.type().name().toLowerCase(Locale.ROOT)));
        }
        String labels = Stream.of(commonLabels, series.labels(), extraLabels)
                .flatMap(some -> some.entrySet().stream())
                .map(label -> label.getKey() + "=\""
                        + label.getValue()
                                .replace("\\", "\\\\")
                                .replace("\"", "\\\"")
                                .replace("\n", "\\n") + "\"")
                .collect(joining(",", "{", "} "));
        text.append(family).append(suffix).append(labels).append(number(value)).append('\n');
    }

    private static String number(Number value) {
        return value.toString().replace("Infinity", "+Inf");
    }
}
