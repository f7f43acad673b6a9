package io.evenkeel.internal.benchmarks;

import io.evenkeel.client.JobClient;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A pool at default settings. A batch that fits one request goes through the Java client, and a larger one to the jobs
 * topic. The outcomes are read from the results topic.
 */
final class EvenkeelPeer implements Peer {
    private static final int ONE_REQUEST = 2000;

    private final Connection pool;
    private final UnaryOperator<List<Long>> claims;
    private final JobClient client;
    private final Sender sender;
    private final Replies results;

    /** With no costs. */
    EvenkeelPeer(Lifetime lifetime, Connection pool) {
        this(lifetime, pool, times -> Collections.nCopies(times.size(), 0L));
    }

    /** With the costs that the function makes of the true times. */
    EvenkeelPeer(Lifetime lifetime, Connection pool, UnaryOperator<List<Long>> claims) {
        this(
                lifetime,
                pool,
                claims,
                lifetime.start(() -> new JobPool(pool, UnaryOperator.identity(), CORES, PoolProcess.timed()))
                        .client());
    }

    /** For a pool that runs elsewhere. */
    EvenkeelPeer(Lifetime lifetime, Connection pool, UnaryOperator<List<Long>> claims, JobClient client) {
        this.pool = pool;
        this.claims = claims;
        this.client = client;
        sender = new Sender(lifetime.start(Clients::new).own(pool.producer()));
        results = new Replies(lifetime, pool, Topic.RESULTS.in(pool.pool()));
    }

    @Override
    public double millis(Batch batch) {
        return millis(batch, UnaryOperator.identity());
    }

    /** With each job changed by the function. */
    double millis(Batch batch, UnaryOperator<Job.Builder> change) {
        String prefix = UUID.randomUUID().toString().substring(0, 8) + "-";
        List<Long> costs = claims.apply(batch.times());
        long start = System.nanoTime();
        Stream<Job> jobs = IntStream.range(0, batch.size())
                .mapToObj(job -> Job.newBuilder()
                        .setId(prefix + job)
                        .setType("timed")
                        .setKind(batch.kind())
                        .setCost(costs.get(job))
                        .setArgs(List.of(String.valueOf(batch.times().get(job))))
                        .setPayload(Batch.PAYLOAD)
                        .setAfter(batch.parentsOf(job).stream()
                                .map(parent -> prefix + parent)
                                .toList()))
                .map(change)
                .map(Job.Builder::build);
        if (batch.size() <= ONE_REQUEST) {
            client.submit(jobs.toList());
        } else {
            jobs.forEach(job -> sender.send(pool.codecs().record(Topic.JOBS, job.getId(), job)));
            sender.throwIfBroken();
        }
        results.await(batch.size(), record -> {
            JobResult result = pool.codecs().read(Topic.RESULTS, record).orElseThrow();
            if (result.getState() != JobState.SUCCEEDED || !result.getId().startsWith(prefix)) {
                throw new EvenkeelException("not a success of this batch: " + result);
            }
            return record.key();
        });
        return SharedBroker.millisSince(start);
    }
}
