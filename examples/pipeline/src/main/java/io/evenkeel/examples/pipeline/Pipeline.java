package io.evenkeel.examples.pipeline;

import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.RecordSerde;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.worker.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** Counts the primes below two million, in jobs of growing cost. It needs a gateway, such as {@code evenkeel dev}. */
public final class Pipeline {
    private static final int JOBS = 40;
    private static final int RANGE = 50_000;
    private static final Duration TIMEOUT = Duration.ofMinutes(2);

    private Pipeline() {}

    /** The arguments, both optional, are Kafka's address and the pool's name. */
    public static void main(String[] args) throws ExecutionException, InterruptedException, TimeoutException {
        Pool pool = Pool.at(args.length > 0 ? args[0] : "127.0.0.1:9092").named(args.length > 1 ? args[1] : "evenkeel");
        String run = UUID.randomUUID().toString();
        try (Worker small = Worker.builder(pool, "small-" + run).cores(1).start();
                Worker large = Worker.builder(pool, "large-" + run).cores(3).start()) {
            produceJobs(pool, run);
            System.out.println("There are " + sumResults(pool, run) + " primes below " + JOBS * RANGE);
        }
    }

    private static void produceJobs(Pool pool, String run) throws ExecutionException, InterruptedException {
        Map<String, Object> config = Map.of("bootstrap.servers", pool.bootstrapServers());
        try (Producer<String, Job> producer = new KafkaProducer<>(
                config, new StringSerializer(), RecordSerde.of(pool, Job.class).serializer())) {
            for (int i = 0; i < JOBS; i++) {
                Job job = Job.newBuilder()
                        .setId(run + "-" + i)
                        .setType("count-primes")
                        .setArgs(List.of(String.valueOf(i * RANGE), String.valueOf((i + 1) * RANGE)))
                        .setCost(20 + 2L * i)
                        .build();
                producer.send(new ProducerRecord<>(pool.name() + ".jobs", job.getId(), job))
                        .get();
            }
        }
    }

    private static long sumResults(Pool pool, String run) throws TimeoutException {
        // Without read_committed, a consumer also sees results that a failed gateway never committed.
        Map<String, Object> config = Map.of(
                "bootstrap.servers",
                pool.bootstrapServers(),
                "group.id",
                "pipeline-" + run,
                "auto.offset.reset",
                "earliest",
                "isolation.level",
                "read_committed");
        List<Long> counts = new ArrayList<>();
        long deadline = System.nanoTime() + TIMEOUT.toNanos();
        try (KafkaConsumer<String, JobResult> consumer = new KafkaConsumer<>(
                config,
                new StringDeserializer(),
                RecordSerde.of(pool, JobResult.class).deserializer())) {
            consumer.subscribe(List.of(pool.name() + ".results"));
            while (counts.size() < JOBS) {
                if (System.nanoTime() - deadline > 0) {
                    throw new TimeoutException("only " + counts.size() + " results came; is a gateway running?");
                }
                for (ConsumerRecord<String, JobResult> record : consumer.poll(Duration.ofSeconds(1))) {
                    if (record.key().startsWith(run)) {
                        counts.add(count(record.value()));
                    }
                }
            }
        }
        return counts.stream().mapToLong(count -> count).sum();
    }

    private static long count(JobResult result) {
        if (result.getState() != JobState.SUCCEEDED) {
            throw new IllegalStateException("a job did not succeed: " + result);
        }
        return Long.parseLong(result.getTasks().get(0).getOutput().orElseThrow());
    }
}
