package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.messaging.EvenkeelException;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** The skewed batch with no costs, on a broker that every connection reaches through a {@link DelayProxy}. */
final class DelayBenchmark {
    private static final Duration EACH_WAY = Duration.ofMillis(5);
    private static final List<Contender> CONTENDERS = List.of(Contender.EVENKEEL, Contender.SHARE_GROUP);

    private static final int PROBES = 50;

    private DelayBenchmark() {}

    /** The arguments name the contenders to run. Without any, both are. */
    static Columns run(List<String> names) throws IOException {
        List<String> known = CONTENDERS.stream().map(Contender::label).toList();
        if (!known.containsAll(names)) {
            throw new IllegalArgumentException("delay compares " + String.join(" and ", known));
        }
        List<Batch> batches = BatchBenchmark.batches(Figures.RUNS);
        Map<String, List<Double>> rows = new LinkedHashMap<>();
        rows.put("bound", batches.stream().map(Batch::bound).toList());
        try (DelayProxy proxy = new DelayProxy(EACH_WAY);
                SharedBroker broker = new SharedBroker(proxy)) {
            requireDelay(broker.newPool(), proxy);
            for (Contender contender : CONTENDERS) {
                if (names.isEmpty() || names.contains(contender.label())) {
                    try (Lifetime lifetime = new Lifetime()) {
                        Peer peer = contender.start(lifetime, broker, Contender.Setup.LONG_JOBS);
                        peer.warmUp();
                        rows.put(
                                contender.label(),
                                batches.stream().map(peer::time).toList());
                    }
                }
            }
        }
        String reference = Contender.SHARE_GROUP.label();
        return BatchBenchmark.table(rows, rows.containsKey(reference) ? reference : "bound");
    }

    /** A write goes to the address that the broker advertises, and even the quickest must have been held both ways. */
    private static void requireDelay(Connection pool, DelayProxy proxy) {
        try (Producer<byte[], byte[]> producer = pool.producer()) {
            // On a busy machine a write could be that slow by itself.
            if (producer.partitionsFor(Topic.JOBS.in(pool.pool())).stream()
                    .anyMatch(partition -> partition.leader().port() != proxy.port())) {
                throw new EvenkeelException("the delay is not in effect: the broker does not advertise the proxy");
            }
            double quickest = DoubleStream.generate(() -> {
                        long start = System.nanoTime();
                        Connection.await(producer.send(new ProducerRecord<>(Topic.JOBS.in(pool.pool()), new byte[1])));
                        return SharedBroker.millisSince(start);
                    })
                    .limit(PROBES)
                    .min()
                    .orElseThrow();
            String finding = "quickest of %d writes took %s ms".formatted(PROBES, Columns.decimal(quickest, 1));
            if (quickest < 2 * EACH_WAY.toMillis()) {
                throw new EvenkeelException("the delay is not in effect: the " + finding);
            }
            System.err.println("The " + finding + ".");
        }
    }
}
