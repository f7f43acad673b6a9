package io.evenkeel.internal.spring;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DataSizeUnit;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

/**
 * The properties under {@code evenkeel}.
 *
 * @param pool Name of the pool, and prefix of its topics. By default "evenkeel-" and the consumer's group id, or else
 *     the application's name.
 * @param kafkaListeners The KafkaListener methods that are to run on Evenkeel's consumers: "all", or their ids or
 *     topics.
 * @param autoStartup Whether the worker and the gateway start with the context.
 */
@ConfigurationProperties("evenkeel")
public record EvenkeelProperties(
        @Nullable String pool,
        @DefaultValue List<String> kafkaListeners,
        @DefaultValue("true") boolean autoStartup,
        @DefaultValue WorkerProperties worker,
        @DefaultValue GatewayProperties gateway,
        @DefaultValue ListenerProperties listener,
        @DefaultValue BatchProperties batch) {

    /**
     * The embedded worker.
     *
     * @param enabled Whether this instance runs listeners and partitions.
     * @param id Id of the node, which no other in the pool may have. By default the host's name and a random suffix.
     * @param cores How many records or partitions run at once here. By default the machine's cores, or
     *     spring.kafka.listener.concurrency if that is more.
     * @param grace How long running work has to finish at shutdown, before it is interrupted and given to another
     *     instance.
     * @param labels Labels that a job can require.
     */
    public record WorkerProperties(
            @DefaultValue("true") boolean enabled,
            @Nullable String id,
            @Nullable Integer cores,
            @DefaultValue("20s") Duration grace,
            @DefaultValue Map<String, String> labels) {}

    /**
     * The embedded gateway.
     *
     * @param enabled Whether this instance embeds a gateway. A pool needs at least one.
     * @param heap How much of the heap the gateway may count on; at least 64MB. By default a quarter.
     * @param lease How long a worker may be silent before its work is run elsewhere; at least 3s.
     */
    public record GatewayProperties(
            @DefaultValue("true") boolean enabled,
            @DataSizeUnit(DataUnit.MEGABYTES) @Nullable DataSize heap,
            @Nullable Duration lease) {}

    /**
     * All listeners.
     *
     * @param paused Whether to take in no more records, while those already taken in are finished.
     * @param autoStartup Whether the listeners start with the worker and the gateway. By default as
     *     spring.kafka.listener.auto-startup says.
     */
    public record ListenerProperties(
            @DefaultValue("false") boolean paused, @Nullable Boolean autoStartup) {}

    /**
     * Partitioned steps.
     *
     * @param stopTimeout How long a step that is stopped waits for its running partitions to end.
     */
    public record BatchProperties(@DefaultValue("20s") Duration stopTimeout) {}
}
