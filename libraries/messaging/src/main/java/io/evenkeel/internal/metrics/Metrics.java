package io.evenkeel.internal.metrics;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.codahale.metrics.Counter;
import com.codahale.metrics.Gauge;
import com.codahale.metrics.Metric;
import com.codahale.metrics.MetricRegistry;
import com.codahale.metrics.jmx.JmxReporter;
import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.management.MalformedObjectNameException;
import javax.management.ObjectName;

/** The metrics of one gateway or node. Labels are given as name, value, name, value. Thread-safe. */
public final class Metrics {

    private final MetricRegistry registry = new MetricRegistry();
    private final Map<String, Series> seriesByKey = new ConcurrentSkipListMap<>();
    private final Map<String, String> commonLabels = new ConcurrentSkipListMap<>();

    private final Map<String, String> varyingLabels = new ConcurrentHashMap<>();

    public Metrics(String pool) {
        commonLabels.put("pool", pool);
    }

    /** Adds a label to every series. */
    public void label(String name, String value) {
        commonLabels.put(name, value);
    }

    public Counter counter(String name, String help, String... labels) {
        return registry.counter(describe(name, Series.Type.COUNTER, help, labels));
    }

    public BucketedTimer timer(String name, String help) {
        return (BucketedTimer) registry.timer(describe(name, Series.Type.HISTOGRAM, help), BucketedTimer::new);
    }

    /**
     * Registers a gauge. A gauge whose name ends in {@code _total} is exported as a counter. While its value is NaN,
     * the series is left out of the Prometheus text.
     */
    public void gauge(String name, String help, DoubleSupplier value, String... labels) {
        registry.<Gauge<Double>>gauge(
                describe(name, name.endsWith("_total") ? Series.Type.COUNTER : Series.Type.GAUGE, help, labels),
                () -> value::getAsDouble);
    }

    /**
     * Registers a gauge with one series for each key of the map, where the key is the value of {@code label}. The
     * caller must bound the number of keys.
     */
    public void gauges(
            String name, String help, String label, Supplier<Map<String, ? extends Number>> values, String... labels) {
        String key = describe(name, Series.Type.GAUGE, help, labels);
        varyingLabels.put(key, label);
        registry.<Gauge<Map<String, Number>>>gauge(key, () -> () -> new TreeMap<>(values.get()));
    }

    /** Adds the JVM's metrics, under the names that Prometheus's Java client gives them. */
    public void addJvm() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        gauge(
                "jvm_memory_used_bytes",
                "Memory in use.",
                () -> (double) memory.getHeapMemoryUsage().getUsed(),
                "area",
                "heap");
        gauge(
                "jvm_memory_used_bytes",
                "Memory in use.",
                () -> (double) memory.getNonHeapMemoryUsage().getUsed(),
                "area",
                "nonheap");
        gauge(
                "jvm_memory_max_bytes",
                "The most memory that may be used.",
                () -> (double) memory.getHeapMemoryUsage().getMax(),
                "area",
                "heap");
        gauge(
                "jvm_threads_current",
                "Live threads.",
                () -> ManagementFactory.getThreadMXBean().getThreadCount());
        gauge("process_cpu_seconds_total", "CPU time used.", () -> system.getProcessCpuTime() / 1e9);
        ManagementFactory.getGarbageCollectorMXBeans()
                .forEach(collector -> gauge(
                        "jvm_gc_seconds_total",
                        "Time spent collecting garbage.",
                        () -> collector.getCollectionTime() / 1e3,
                        "gc",
                        collector.getName()));
    }

    public String toPrometheusText() {
        PrometheusText text = new PrometheusText(commonLabels);
        Map<String, Metric> metrics = registry.getMetrics();
        seriesByKey.forEach((key, series) -> Optional.ofNullable(metrics.get(key))
                .ifPresent(metric -> text.add(series, metric, varyingLabels.getOrDefault(key, ""))));
        return text.toString();
    }

    /** Shows the metrics under the domain {@code io.evenkeel} until the result is closed. */
    public JmxReporter startJmx(String role) {
        JmxReporter reporter = JmxReporter.forRegistry(registry)
                .convertDurationsTo(TimeUnit.SECONDS)
                .createsObjectNamesWith((type, domain, key) -> objectName(role, requireNonNull(seriesByKey.get(key))))
                .build();
        reporter.start();
        return reporter;
    }

    private ObjectName objectName(String role, Series series) {
        String labels = Stream.concat(commonLabels.entrySet().stream(), series.labels().entrySet().stream())
                .map(label -> "," + label.getKey() + "=" + ObjectName.quote(label.getValue()))
                .collect(joining());
        try {
            return new ObjectName("io.evenkeel:type=" + role + ",name=" + series.name() + labels);
        } catch (MalformedObjectNameException e) {
            throw new IllegalStateException("names are constants, and values are quoted", e);
        }
    }

    private String describe(String name, Series.Type type, String help, String... labels) {
        Map<String, String> pairs = new TreeMap<>();
        for (int i = 0; i < labels.length; i += 2) {
            pairs.put(labels[i], labels[i + 1]);
        }
        Series series = new Series(name, type, help, pairs);
        seriesByKey.put(series.key(), series);
        return series.key();
    }
}
