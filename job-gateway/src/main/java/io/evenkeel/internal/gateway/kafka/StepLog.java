package io.evenkeel.internal.gateway.kafka;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.consensus.graph.DeBruijnGraph;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.schemas.Allocation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;

/** One step's records, read back from the topics. Those that retention has removed are missing. */
public record StepLog(List<Arrivals> arrivals, Map<String, Allocation> allocations) {
    /** The arrivals list their neighbours and are in order of rank, and the allocations are by node. */
    public static StepLog read(Connection connection, StepRecord step) {
        try (Clients clients = new Clients()) {
            KafkaConsumer<byte[], byte[]> consumer = clients.own(connection.consumer());
            List<Arrivals> arrivals = read(
                    connection, consumer, Topic.ARRIVALS, step.getArrivalsFrom(), Arrivals::getStep, step.getStep());
            List<Allocation> allocations = read(
                    connection,
                    consumer,
                    Topic.ALLOCATIONS,
                    step.getAllocationsFrom(),
                    Allocation::getStep,
                    step.getStep());
            return new StepLog(
                    arrivals.stream()
                            .distinct()
                            .map(StepLog::withNeighbours)
                            .sorted(comparing(Arrivals::getRank))
                            .toList(),
                    allocations.stream()
                            .collect(toMap(Allocation::getNode, allocation -> allocation, (first, again) -> first)));
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        }
    }

    private static Arrivals withNeighbours(Arrivals arrivals) {
        arrivals.getGraph().ifPresent(graph -> {
            Neighbourhood place =
                    new DeBruijnGraph(graph.getSize(), graph.getDegree()).neighbourhood(arrivals.getRank());
            arrivals.setInNeighbours(Arrays.stream(place.in()).boxed().toList());
            arrivals.setOutNeighbours(Arrays.stream(place.out()).boxed().toList());
        });
        return arrivals;
    }

    /**
     * Reads the step's records from one topic. Each partition is read to its end, or to the first record of step
     * {@code step + 2} or later. By that step even a slow node has given up on this one.
     */
    private static <T extends SpecificRecord> List<T> read(
            Connection connection,
            KafkaConsumer<byte[], byte[]> consumer,
            Topic<T> topic,
            List<Long> starts,
            ToLongFunction<T> stepOf,
            long step) {
        List<TopicPartition> partitions = IntStream.range(0, starts.size())
                .mapToObj(index -> topic.partition(connection.pool(), index))
                .toList();
        Map<TopicPartition, Long> unread = new HashMap<>(consumer.endOffsets(partitions));
        consumer.assign(partitions);
        partitions.forEach(partition -> consumer.seek(partition, starts.get(partition.partition())));
        List<T> found = new ArrayList<>();
        long deadline = Monotonic.now() + Connection.CALL_TIMEOUT.toMillis() * 2;
        while (!unread.isEmpty()) {
            if (Monotonic.now() >= deadline) {
                throw new UnavailableException("the step's records could not be read in time");
            }
            for (ConsumerRecord<byte[], byte[]> record : consumer.poll(Duration.ofMillis(50))) {
                connection.codecs().read(topic, record).ifPresent(value -> {
                    if (stepOf.applyAsLong(value) == step) {
                        found.add(value);
                    } else if (stepOf.applyAsLong(value) > step + 1) {
                        TopicPartition done = topic.partition(connection.pool(), record.partition());
                        unread.remove(done);
                        consumer.pause(List.of(done));
                    }
                });
            }
            unread.entrySet().removeIf(end -> consumer.position(end.getKey()) >= end.getValue());
        }
        return found;
    }
}
