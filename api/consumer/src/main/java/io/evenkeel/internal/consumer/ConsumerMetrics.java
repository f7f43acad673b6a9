package io.evenkeel.internal.consumer;

import io.evenkeel.internal.messaging.Monotonic;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.metrics.KafkaMetricsContext;
import org.apache.kafka.common.metrics.Measurable;
import org.apache.kafka.common.metrics.MetricConfig;
import org.apache.kafka.common.metrics.Metrics;
import org.apache.kafka.common.metrics.MetricsReporter;
import org.apache.kafka.common.metrics.Sensor;
import org.apache.kafka.common.metrics.stats.Avg;
import org.apache.kafka.common.metrics.stats.Max;
import org.apache.kafka.common.metrics.stats.Meter;

/**
 * The metrics of Kafka's consumer that also apply here, under the same names, so that dashboards go on working. The
 * gauges take the host's lock, so this class must be called without that lock.
 */
final class ConsumerMetrics implements AutoCloseable {
    private static final String FETCH = "consumer-fetch-manager-metrics";
    private static final String COORDINATOR = "consumer-coordinator-metrics";
    private static final String POLLS = "consumer-metrics";

    private final Metrics metrics;
    private final Function<TopicPartition, OptionalLong> lag;
    private final Map<TopicPartition, MetricName> lags = new ConcurrentHashMap<>();
    private final Sensor records;
    private final Sensor bytes;
    private final Sensor commits;
    private final Sensor betweenPolls;
    private volatile long polledAt = Long.MIN_VALUE;

    ConsumerMetrics(String clientId, List<MetricsReporter> reporters, Function<TopicPartition, OptionalLong> lag) {
        this.lag = lag;
        metrics = new Metrics(new MetricConfig().tags(Map.of("client-id", clientId)));
        for (MetricsReporter reporter : reporters) {
            reporter.contextChange(new KafkaMetricsContext("kafka.consumer"));
            metrics.addReporter(reporter);
        }
        records = meter("records-consumed", FETCH, "records that polls have returned");
        bytes = meter("bytes-consumed", FETCH, "bytes of their keys and values");
        commits = meter("commit", COORDINATOR, "commits");
        betweenPolls = metrics.sensor("time-between-poll");
        betweenPolls.add(
                metrics.metricName("time-between-poll-avg", POLLS, "The mean time between polls, in ms."), new Avg());
        betweenPolls.add(metrics.metricName("time-between-poll-max", POLLS, "The longest of those times."), new Max());
        gauge(
                metrics.metricName(
                        "last-poll-seconds-ago", POLLS, "The seconds since the last poll; -1 before the first."),
                () -> polledAt == Long.MIN_VALUE ? -1 : Math.floor((Monotonic.now() - polledAt) / 1000.0));
        gauge(metrics.metricName("assigned-partitions", COORDINATOR, "The partitions that the pool has."), lags::size);
        gauge(
                metrics.metricName("records-lag-max", FETCH, "The largest lag of a partition that this process reads."),
                () -> lags.keySet().stream()
                        .map(lag)
                        .flatMapToLong(OptionalLong::stream)
                        .asDoubleStream()
                        .max()
                        .orElse(Double.NaN));
    }

    Map<MetricName, ? extends Metric> all() {
        return Collections.unmodifiableMap(metrics.metrics());
    }

    void onPoll(long now) {
        if (polledAt != Long.MIN_VALUE) {
            betweenPolls.record((double) (now - polledAt));
        }
        polledAt = now;
    }

    void onRecords(ConsumerRecords<?, ?> returned) {
        long size = 0;
        for (ConsumerRecord<?, ?> record : returned) {
            size += Math.max(0L, record.serializedKeySize()) + Math.max(0L, record.serializedValueSize());
        }
        records.record(returned.count());
        bytes.record((double) size);
    }

    void onCommit() {
        commits.record();
    }

    void onAssignment(Set<TopicPartition> assigned) {
        Set.copyOf(lags.keySet()).stream()
                .filter(partition -> !assigned.contains(partition))
                .forEach(partition -> metrics.removeMetric(lags.remove(partition)));
        assigned.forEach(partition -> lags.computeIfAbsent(partition, this::addLag));
    }

    @Override
    public void close() {
        metrics.close();
    }

    private MetricName addLag(TopicPartition partition) {
        MetricName name = metrics.metricName(
                "records-lag",
                FETCH,
                "How far this process is from the end of the partition, if it reads that.",
                "topic",
                partition.topic(),
                "partition",
                String.valueOf(partition.partition()));
        gauge(
                name,
                () -> lag.apply(partition).stream().asDoubleStream().findAny().orElse(Double.NaN));
        return name;
    }

    private Sensor meter(String name, String group, String what) {
        Sensor sensor = metrics.sensor(name);
        sensor.add(new Meter(
                metrics.metricName(name + "-rate", group, "The " + what + ", in a second."),
                metrics.metricName(name + "-total", group, "The " + what + ", in all.")));
        return sensor;
    }

    private void gauge(MetricName name, DoubleSupplier value) {
        Measurable measurable = (config, now) -> value.getAsDouble();
        metrics.addMetric(name, measurable);
    }
}
