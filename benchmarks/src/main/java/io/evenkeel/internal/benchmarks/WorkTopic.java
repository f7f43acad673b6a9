package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/**
 * A topic of jobs and a topic of replies, for whatever consumes the one to {@link #run} them. The jobs take the keys in
 * turn, and the keys the partitions.
 */
final class WorkTopic implements Peer {
    static final int KEYS = 200;

    private final String name;
    private final int partitions;
    private final int keys;
    private final Sender submitter;
    private final Sender replier;
    private final Replies replies;

    /** While it is set, it gets the milliseconds from each job's sending to its start. */
    private volatile @Nullable Queue<Double> waits;

    /** Has about {@link #KEYS} keys, and as many in each partition, so that a consumer group gets an even deal. */
    WorkTopic(Lifetime lifetime, Connection pool, int partitions) {
        this(lifetime, pool, partitions, KEYS / partitions * partitions);
    }

    WorkTopic(Lifetime lifetime, Connection pool, int partitions, int keys) {
        this.partitions = partitions;
        this.keys = keys;
        name = pool.pool().name() + ".work";
        try (Admin admin = pool.admin()) {
            Connection.await(admin.createTopics(List.of(
                            new NewTopic(name, partitions, (short) 1), new NewTopic(replyTopic(), 1, (short) 1)))
                    .all());
        }
        Clients clients = lifetime.start(Clients::new);
        Producer<byte[], byte[]> producer = clients.own(pool.producer());
        // A producer waits until a new topic is known, where a consumer would find no partitions.
        producer.partitionsFor(replyTopic());
        submitter = new Sender(clients.own(pool.producer()));
        replier = new Sender(producer);
        replies = new Replies(lifetime, pool, replyTopic());
    }

    String name() {
        return name;
    }

    String replyTopic() {
        return name + "-replies";
    }

    int partitions() {
        return partitions;
    }

    Replies replies() {
        return replies;
    }

    /** Does the job, and returns its reply. Thread-safe. */
    byte[] work(ConsumerRecord<byte[], byte[]> job) {
        ByteBuffer value = ByteBuffer.wrap(job.value());
        Queue<Double> noted = waits;
        if (noted != null) {
            noted.add(SharedBroker.millisSince(value.getLong(Long.BYTES)));
        }
        Batch.sleep(value.getLong(0));
        return (job.partition() + "-" + job.offset()).getBytes(UTF_8);
    }

    /** Does the job and replies. Thread-safe. */
    void run(ConsumerRecord<byte[], byte[]> job) {
        run(job, replier);
    }

    void run(ConsumerRecord<byte[], byte[]> job, Sender replyTo) {
        replyTo.send(new ProducerRecord<>(replyTopic(), job.key(), work(job)));
    }

    /** Sends all jobs at once. */
    void send(Batch batch) {
        // So that a feed of jobs does not take one batch's times for another's.
        List<Header> headers =
                List.of(new RecordHeader("evenkeel.kind", batch.kind().getBytes(UTF_8)));
        for (int job = 0; job < batch.size(); job++) {
            send(batch, job, job % keys, headers);
        }
        submitter.throwIfBroken();
    }

    /**
     * Sends the jobs with random keys at random times, at this mean rate, and waits for their replies. Returns how long
     * each waited for its start, in milliseconds and in ascending order.
     */
    List<Double> trickle(Batch batch, double perSecond) {
        Queue<Double> noted = new ConcurrentLinkedQueue<>();
        waits = noted;
        Random random = new Random(batch.times().hashCode());
        long dueAt = System.nanoTime();
        for (int job = 0; job < batch.size(); job++) {
            dueAt += Math.round(random.nextExponential() * 1e9 / perSecond);
            for (long left = dueAt - System.nanoTime(); left > 0; left = dueAt - System.nanoTime()) {
                LockSupport.parkNanos(left);
            }
            send(batch, job, random.nextInt(keys), List.of());
        }
        awaitReplies(batch.size());
        waits = null;
        return noted.stream().sorted().toList();
    }

    @Override
    public double millis(Batch batch) {
        long start = System.nanoTime();
        send(batch);
        awaitReplies(batch.size());
        return SharedBroker.millisSince(start);
    }

    void awaitReplies(int count) {
        replies.await(count, ConsumerRecord::value);
    }

    private void send(Batch batch, int job, int key, List<Header> headers) {
        byte[] value = ByteBuffer.wrap(batch.bytes(job))
                .putLong(Long.BYTES, System.nanoTime())
                .array();
        submitter.send(new ProducerRecord<>(name, key % partitions, ("key" + key).getBytes(UTF_8), value, headers));
    }
}
