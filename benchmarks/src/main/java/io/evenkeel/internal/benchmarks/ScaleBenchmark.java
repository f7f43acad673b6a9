package io.evenkeel.internal.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.client.JobClient;
import io.evenkeel.gateway.Feed;
import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.text.Checks;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Random;
import java.util.function.Function;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * Drives node processes from {@code /v1/scale} through a burst and a lull, at default settings and with no costs given.
 * It then gives the same burst to a pool that has the peak's nodes from the start.
 */
final class ScaleBenchmark {
    private static final int BURST = 3600;
    private static final int MEAN_MS = 250;
    private static final int KEYS = 1000;
    private static final int PARTITIONS = 4;
    private static final int SECONDS = Integer.getInteger("seconds", 240);
    private static final int TRICKLE_PER_SECOND = 4;

    /** {@code sizes} lists the pool's sizes in their order, each with the second at which it was asked for. */
    private record Outcome(
            double burstSeconds, long coreSeconds, int peak, List<String> sizes, long lost, long repeated) {}

    private final Connection pool;
    private final boolean direct;
    private final Random random = new Random(1);
    private final ScaledNodes nodes;
    private final Sender sender;
    private final JobClient client;
    private int sent;

    private ScaleBenchmark(Lifetime lifetime, Connection pool, boolean direct) {

        this.pool = pool;
        this.direct = direct;
        Gateway.Builder builder = Gateway.builder(pool.pool()).http(0);
        if (direct) {
            try (Admin admin = pool.admin()) {
                Connection.await(admin.createTopics(List.of(new NewTopic(topic(), PARTITIONS, (short) 1)))
                        .all());
            }
            builder.feed(Feed.of(topic(), ScaledNodes.TYPE).direct().ordered());
        }
        client = JobClient.at(lifetime.start(builder::start).url().orElseThrow());
        sender = new Sender(lifetime.start(Clients::new).own(pool.producer()));
        nodes = lifetime.start(() -> new ScaledNodes(pool.pool()));
    }

    static Columns run(SharedBroker broker, List<String> parts) {
        Columns table = new Columns(
                "work",
                "burst s",
                "at the peak's size s",
                "ratio",
                "core-seconds",
                "at the peak's size",
                "ratio",
                "lost",
                "repeated",
                "nodes@second");
        for (String part : parts.isEmpty() ? List.of("jobs", "direct") : parts) {
            Checks.require(List.of("jobs", "direct").contains(part), Text.quote(part) + " is neither jobs nor direct");
            Outcome scaled = measure(broker, part, ScaleBenchmark::followTheSignal);
            Outcome fixed = measure(broker, part, benchmark -> benchmark.burstOn(scaled.peak()));
            long peakCoreSeconds = (long) scaled.peak() * ScaledNodes.CORES * SECONDS;
            table.add(
                    part,
                    Columns.decimal(scaled.burstSeconds(), 1),
                    Columns.decimal(fixed.burstSeconds(), 1),
                    Columns.decimal(scaled.burstSeconds() / fixed.burstSeconds(), 2),
                    scaled.coreSeconds(),
                    peakCoreSeconds,
                    Columns.decimal((double) scaled.coreSeconds() / peakCoreSeconds, 2),
                    scaled.lost(),
                    scaled.repeated(),
                    scaled.sizes());
        }
        return table;
    }

    private static Outcome measure(SharedBroker broker, String part, Function<ScaleBenchmark, Outcome> trial) {
        try (Lifetime lifetime = new Lifetime()) {
            return trial.apply(new ScaleBenchmark(lifetime, broker.newPool(), part.equals("direct")));
        }
    }

    /** The autoscaler asks once a second, and keeps at least one node. */
    private Outcome followTheSignal() {
        long beganAt = beginBurst(1);
        List<String> sizes = new ArrayList<>();
        long coreSeconds = 0;
        int size = 0;
        int peak = 0;
        for (int second = 0; second < SECONDS; second++) {
            int wanted = Math.max(1, client.scale().nodesWanted());
            if (wanted != size) {
                sizes.add(wanted + "@" + second);
            }
            size = wanted;
            peak = Math.max(peak, size);
            nodes.resize(size);
            coreSeconds += nodes.cores();
            trickleUntil(beganAt + 1000L * (second + 1));
        }
        return outcome(beganAt, coreSeconds, peak, sizes);
    }

    private Outcome burstOn(int size) {
        long beganAt = beginBurst(size);
        for (int second = 1; second <= SECONDS && burstEnds().getCount() < BURST; second++) {
            trickleUntil(beganAt + 1000L * second);
        }
        return outcome(beganAt, 0, size, List.of());
    }

    /** The pool has first run a little work, so that its nodes are ready and it has learned what the work takes. */
    private long beginBurst(int size) {
        nodes.resize(size);
        SharedBroker.await(
                "the nodes",
                () -> client.scale().cores() == size * ScaledNodes.CORES
                        && client.feeds().stream()
                                .allMatch(feed -> feed.problem().isEmpty()));
        send("warm", 5 * size * ScaledNodes.CORES);
        SharedBroker.await("the first work", () -> nodes.done().size() == sent);
        long beganAt = System.currentTimeMillis();
        send("burst", BURST);
        return beganAt;
    }

    private void trickleUntil(long time) {
        send("trickle", TRICKLE_PER_SECOND);
        Batch.sleep(Math.max(0, time - System.currentTimeMillis()));
    }

    private void send(String phase, int count) {
        for (int last = sent + count; sent < last; sent++) {
            String item = phase + sent + " " + Math.round(random.nextExponential() * MEAN_MS);
            Job job = Job.newBuilder()
                    .setId("j" + sent)
                    .setType(ScaledNodes.TYPE)
                    .setPayload(item)
                    .build();
            sender.send(
                    direct
                            ? new ProducerRecord<>(topic(), ("key" + sent % KEYS).getBytes(UTF_8), item.getBytes(UTF_8))
                            : pool.codecs().record(Topic.JOBS, job.getId(), job));
        }
        sender.throwIfBroken();
    }

    private Outcome outcome(long beganAt, long coreSeconds, int peak, List<String> sizes) {
        Monotonic.waitUntil(() -> distinctDone() == sent, Duration.ofMinutes(1));
        return new Outcome(
                (burstEnds().getMax() - beganAt) / 1000.0,
                coreSeconds,
                peak,
                sizes,
                sent - distinctDone(),
                nodes.done().size() - distinctDone());
    }

    private LongSummaryStatistics burstEnds() {
        return nodes.done().stream()
                .filter(done -> done.name().startsWith("burst"))
                .mapToLong(ScaledNodes.Done::at)
                .summaryStatistics();
    }

    private long distinctDone() {
        return nodes.done().stream().map(ScaledNodes.Done::name).distinct().count();
    }

    private String topic() {
        return pool.pool().name() + ".work";
    }
}
