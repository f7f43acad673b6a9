package io.evenkeel.internal.spring.batch;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Submits and cancels jobs, and hears their results, through the pool's topics alone. Not thread-safe. */
final class Submitter implements AutoCloseable {
    private final Connection connection;
    private final Clients clients = new Clients();
    private @Nullable KafkaConsumer<byte[], byte[]> consumer;
    private @Nullable Producer<byte[], byte[]> producer;
    private boolean listening;

    Submitter(Connection connection) {
        this.connection = connection;
    }

    /**
     * Writes the jobs to one Kafka partition, so that they arrive in order. After a {@link KafkaException} it is safe
     * to call again.
     */
    void submit(List<Job> jobs) {
        if (!listening) {
            List<TopicPartition> results = connection.partitions(consumer(), Topic.RESULTS);
            consumer().assign(results);
            consumer().endOffsets(results).forEach(consumer()::seek);
            listening = true;
        }
        int partition = connection
                .partitionFor(consumer(), Topic.JOBS, jobs.get(0).getBatch().orElseThrow())
                .partition();
        send(jobs.stream().map(job -> connection.codecs().record(Topic.JOBS, partition, job.getId(), job)));
    }

    /** Asks the gateway to cancel these jobs. The gateway ignores the request for a job that it has not yet read. */
    void cancel(Collection<String> ids) {
        send(ids.stream()
                .map(id -> connection
                        .codecs()
                        .record(
                                Topic.REQUESTS,
                                RequestKind.CANCEL.name(),
                                Request.newBuilder()
                                        .setKind(RequestKind.CANCEL)
                                        .setSubject(id)
                                        .build())));
    }

    /** Whether any job may have been submitted. */
    boolean isListening() {
        return listening;
    }

    /** Returns the results of these jobs that have arrived since the last call. */
    List<JobResult> results(Set<String> ids, Duration wait) {
        return StreamSupport.stream(consumer().poll(wait).spliterator(), false)
                .filter(record -> record.key() != null && ids.contains(new String(record.key(), UTF_8)))
                .flatMap(record -> connection.codecs().read(Topic.RESULTS, record).stream())
                .toList();
    }

    String describe(KafkaException failure) {
        return connection.describe(failure);
    }

    @Override
    public void close() {
        clients.close();
    }

    private void send(Stream<ProducerRecord<byte[], byte[]>> records) {
        if (producer == null) {
            producer = clients.own(connection.producer());
        }
        List<Future<RecordMetadata>> sent = new ArrayList<>();
        for (ProducerRecord<byte[], byte[]> record : records.toList()) {
            Future<RecordMetadata> next = producer.send(record);
            sent.add(next);
            if (next.isDone()) {
                // Fail early: without a broker, each further send would block for as long as this one did.
                Connection.await(next);
            }
        }
        sent.forEach(Connection::await);
    }

    private KafkaConsumer<byte[], byte[]> consumer() {
        if (consumer == null) {
            consumer = clients.own(connection.consumer());
        }
        return consumer;
    }
}
