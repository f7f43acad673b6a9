package io.evenkeel.internal.messaging;

import static java.util.Map.entry;

import io.evenkeel.messaging.Pool;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Builds the properties of each Kafka client from three layers, each overriding the last: Evenkeel's defaults, the
 * user's properties, and the values that correctness requires. The user's one set of properties serves every client,
 * and was often written for another application. A value that would keep a client from starting, or a valid job from
 * being written, is therefore clamped.
 */
final class ClientSettings {
    private static final int CALL_MS = (int) Connection.CALL_TIMEOUT.toMillis();
    private static final int RECORD_BYTES = 1 << 20;
    private static final int ANSWER_MARGIN_MS = 1000;
    private static final String REQUEST_TIMEOUT = "request.timeout.ms";
    private static final String API_TIMEOUT = "default.api.timeout.ms";
    private static final String DELIVERY_TIMEOUT = "delivery.timeout.ms";
    private static final String LINGER = "linger.ms";
    private static final String FETCH_WAIT = "fetch.max.wait.ms";

    private static final Set<String> IGNORED = Set.of(
            "group.id",
            "group.instance.id",
            "group.protocol",
            "group.remote.assignor",
            "session.timeout.ms",
            "heartbeat.interval.ms",
            "partition.assignment.strategy",
            "transactional.id",
            "transaction.timeout.ms",
            "retries",
            "partitioner.class",
            "partitioner.ignore.keys",
            "key.serializer",
            "value.serializer",
            "key.deserializer",
            "value.deserializer");

    private record Bound(String key, long least, long most, String reason) {}

    private static final List<Bound> BOUNDS = List.of(
            new Bound("max.request.size", RECORD_BYTES, Long.MAX_VALUE, "the largest records need that"),
            new Bound("buffer.memory", 4L * RECORD_BYTES, Long.MAX_VALUE, "the largest records need that"),
            new Bound("batch.size", 0, RECORD_BYTES, "the topics take no larger batch"),
            new Bound("max.in.flight.requests.per.connection", 1, 5, "more could repeat or reorder records"),
            new Bound(LINGER, 0, 100, "every round of a step waits that long"),
            new Bound("max.block.ms", CALL_MS, Long.MAX_VALUE, "a commit may take that long"),
            new Bound(API_TIMEOUT, CALL_MS, Long.MAX_VALUE, "a call may take that long"),
            new Bound(REQUEST_TIMEOUT, ANSWER_MARGIN_MS, CALL_MS, "a silent broker holds up a client for that long"));

    private final Map<String, Object> users;

    ClientSettings(Pool pool, Consumer<String> warnings) {
        users = new HashMap<>(pool.kafkaConfig());
        users.keySet().removeAll(IGNORED);
        users.put("bootstrap.servers", pool.bootstrapServers());
        for (Bound bound : BOUNDS) {
            if (users.containsKey(bound.key())) {
                long given = number(users, bound.key());
                long used = Math.max(bound.least(), Math.min(bound.most(), given));
                if (used != given) {
                    users.put(bound.key(), String.valueOf(used));
                    warnings.accept("Using %s=%d in place of the configured value: %s"
                            .formatted(bound.key(), used, bound.reason()));
                }
            }
        }
    }

    Map<String, Object> admin() {
        Map<String, Object> config = over(Map.of(REQUEST_TIMEOUT, 5000));
        config.put(API_TIMEOUT, CALL_MS);

        return config;
    }

    Map<String, Object> producer(Map<String, Object> fixed) {
        Map<String, Object> config = over(Map.ofEntries(
                entry(LINGER, 0),
                entry("batch.size", 256 * 1024),
                entry("retry.backoff.ms", 20),
                entry("max.block.ms", CALL_MS),
                entry(REQUEST_TIMEOUT, 5000),
                entry(DELIVERY_TIMEOUT, 30_000)));
        config.putAll(Map.of("acks", "all", "enable.idempotence", true));
        config.putAll(fixed);
        raise(config, DELIVERY_TIMEOUT, number(config, LINGER) + number(config, REQUEST_TIMEOUT));
        return config;
    }

    /**
     * Adds gzip compression, unless the user chose a compression type. Every Kafka client can read gzip, and the JDK
     * includes it, so no native library has to be unpacked.
     */
    Map<String, Object> compressing(Map<String, Object> fixed) {
        Map<String, Object> config = new HashMap<>(fixed);
        if (!users.containsKey("compression.type")) {
            config.putAll(Map.of("compression.type", "gzip", "compression.gzip.level", 1));
        }
        return config;
    }

    Map<String, Object> consumer(Map<String, Object> fixed) {
        Map<String, Object> config = over(Map.ofEntries(
                // A fetch that waits at the broker delays a newly assigned partition by up to this long.
                entry(FETCH_WAIT, 500),
                entry("max.poll.records", 2000),
                entry(REQUEST_TIMEOUT, 10_000),
                entry(API_TIMEOUT, CALL_MS)));
        config.put("enable.auto.commit", false);
        config.put("allow.auto.create.topics", false);
        config.put("auto.offset.reset", "earliest");
        config.put("isolation.level", "read_committed");
        config.putAll(fixed);
        raise(config, REQUEST_TIMEOUT, number(config, FETCH_WAIT) + ANSWER_MARGIN_MS);
        return config;
    }

    private Map<String, Object> over(Map<String, Object> defaults) {
        Map<String, Object> config = new HashMap<>(defaults);
        config.put("enable.metrics.push", false);
        config.putAll(users);
        return config;
    }

    private static void raise(Map<String, Object> config, String key, long least) {
        config.put(key, (int) Math.min(Integer.MAX_VALUE, Math.max(least, number(config, key))));
    }

    /** Reads a numeric property. {@link Pool} has already checked that the user's value is a number. */
    private static long number(Map<String, Object> config, String key) {
        return Long.parseLong(String.valueOf(config.get(key)).trim());
    }
}
