package io.evenkeel.internal.simulator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Simulates a whole pool in one thread. Virtual time advances in ticks, and in each tick every process takes a turn, in
 * random order. The seed determines the whole run.
 */
public final class VirtualPool {
    static final long TICK_MS = 20;

    /**
     * How long the elected gateway may be unhealthy before another is elected, like a consumer group's session timeout.
     */
    private static final long ELECTION_TIMEOUT_MS = 6000;

    /**
     * How much sooner than a lease a silent node may count as lost. Its last heartbeat was sent some time before the
     * silence began, and that heartbeat and the previous one may have been lost.
     */
    private static final long HEARTBEAT_SLACK_MS = 3500;

    /** How far the timestamps of the feed's producers may be from the truth. */
    private static final long PRODUCERS_SKEW_MS = 600_000;

    private final GatewaySettings settings;
    private final Random random;
    private final Auditor auditor;
    private final VirtualKafka kafka;
    private final List<VirtualNode> nodes = new ArrayList<>();
    private final List<VirtualGateway> gateways = new ArrayList<>();
    private final List<Allocation> allocations = new ArrayList<>();
    private final Map<VirtualNode, Long> silence = new HashMap<>();
    private Network network;
    private @Nullable VirtualGateway elected;
    private long electedSeenAt;
    private long brokerDownUntil;
    private long now;
    private long clockSkewMs = 3_600_000;
    private int processes;
    private boolean reportsLost;
    private boolean reportsFlooded;

    public VirtualPool(GatewaySettings settings, long seed) {
        this.settings = settings;
        random = new Random(StepRules.deriveSeed(seed, 0));
        network = Network.perfect(random);
        auditor = new Auditor(settings.jobs().limits().budget());
        kafka = new VirtualKafka(new Codecs(Pool.at("virtual:0")), auditor, () -> now);
        for (int count = 0; count < VirtualKafka.PARTITIONS * VirtualKafka.FEED_HISTORY; count++) {
            appendToFeed(count % VirtualKafka.PARTITIONS, Optional.empty(), 0);
        }
    }

    public VirtualGateway startGateway() {
        VirtualGateway gateway = new VirtualGateway(this, "gateway#" + ++processes);
        gateways.add(gateway);
        return gateway;
    }

    public VirtualNode startNode(String id, ExecutorInfo info) {
        VirtualNode node = new VirtualNode(this, id, id + "#" + ++processes, info);
        nodes.add(node);
        return node;
    }

    /** Kafka has the job from now on, so it counts as acknowledged. */
    public void submit(Job job) {
        kafka.append(Topic.JOBS, job.getOrderKey().or(job::getBatch).orElse(""), job);
        auditor.onSubmitted(job, now);
    }

    /** Writes a record to the pool's one feed, and returns the id that its job will have. */
    public String feed(Optional<String> key, int failures) {
        return feed(
                key.map(kafka.feed::partitionOf).orElseGet(() -> random.nextInt(VirtualKafka.PARTITIONS)),
                key,
                failures);
    }

    String feed(int partition, Optional<String> key, int failures) {
        String id = VirtualKafka.FEED.getTopic() + "-" + partition + "-" + appendToFeed(partition, key, failures);
        auditor.onFed(id, key);
        return id;
    }

    public void request(RequestKind kind, String subject) {
        kafka.append(Topic.REQUESTS, "", new Request(kind, subject, null, 0L, null, null, null));
    }

    public void change(QueueEntry queue) {
        kafka.append(Topic.REQUESTS, "", new Request(RequestKind.QUEUE, queue.getName(), queue, 0L, null, null, null));
    }

    /** Writes any bytes to one of the gateway's inputs. */
    public void write(Topic<?> topic, byte[] value) {
        kafka.input(topic).append(0, value, -1);
    }

    public void stopBroker(long millis) {
        brokerDownUntil = now + millis;
    }

    /**
     * Deletes the reports topic and creates it again. As after the loss of a node, the checkers then allow tasks to run
     * again.
     */
    public void loseReports() {
        kafka.input(Topic.REPORTS).remake();
        auditor.oneOwner().recordsLost();
        reportsLost = true;
    }

    public void setQuota(long bytesPerSecond) {
        kafka.setQuota(bytesPerSecond);
    }

    public void compactLedger() {
        kafka.compact(random.nextInt(kafka.ledger.size() + 1));
    }

    /** Sets the probabilities that records are delayed, repeated and lost. */
    public void disturbNetwork(double delay, double repeat, double loss) {
        network = new Network(random, delay, repeat, loss);
    }

    public void run(long millis) {
        runUntil(() -> false, millis);
    }

    /** Returns whether the condition came to hold within the time. */
    public boolean runUntil(BooleanSupplier condition, long millis) {
        long end = now + millis;
        while (!condition.getAsBoolean()) {
            if (now >= end) {
                return false;
            }
            tick();
        }
        return true;
    }

    public long now() {
        return now;
    }

    public VirtualDirectFeed direct() {
        return kafka.direct;
    }

    public Auditor auditor() {
        return auditor;
    }

    /** Returns the nodes that are not dead. */
    public List<VirtualNode> nodes() {
        return nodes.stream().filter(node -> !node.isDead()).toList();
    }

    /** Returns the gateways that are not dead. */
    public List<VirtualGateway> gateways() {
        return gateways.stream().filter(gateway -> !gateway.isDead()).toList();
    }

    public Optional<VirtualGateway> elected() {
        return Optional.ofNullable(elected);
    }

    public List<Allocation> allocations() {
        return Collections.unmodifiableList(allocations);
    }

    public List<Assignment> assignments() {
        return Collections.unmodifiableList(kafka.assignments);
    }

    public List<JobResult> results() {
        return Collections.unmodifiableList(kafka.results);
    }

    /**
     * Starts or stops a flood of reports. During a flood, reports are written in every tick and reach the gateway with
     * a delay, so the gateway never reads to the end of that topic.
     */
    void floodReports(boolean flooded) {
        reportsFlooded = flooded;
    }

    long linkDelayMs() {
        return reportsFlooded ? 2 * TICK_MS : 0;
    }

    /** Sets the largest clock error of the processes that start from now on. */
    void setClockSkew(long millis) {
        clockSkewMs = millis;
    }

    long clockSkewMs() {
        return clockSkewMs;
    }

    GatewaySettings settings() {
        return settings;
    }

    Random random() {
        return random;
    }

    Network network() {
        return network;
    }

    VirtualKafka kafka() {
        return kafka;
    }

    boolean isBrokerUp() {
        return now >= brokerDownUntil;
    }

    boolean isElected(VirtualGateway gateway) {
        return gateway.equals(elected);
    }

    void onAllocation(Allocation allocation) {
        allocations.add(allocation);
        auditor.onAllocation(allocation);
    }

    /** Returns the record's offset. */
    private int appendToFeed(int partition, Optional<String> key, int failures) {
        FeedRecord record = FeedRecord.newBuilder()
                .setTopic(VirtualKafka.FEED.getTopic())
                .setPartition(partition)
                .setOffset(kafka.feed.log(partition).size())
                .setTimestamp(VirtualProcess.EPOCH_MS + now + random.nextLong(-PRODUCERS_SKEW_MS, PRODUCERS_SKEW_MS))
                .setKey(key.map(UTF_8::encode).orElse(null))
                .setValue(ByteBuffer.allocate(Integer.BYTES).putInt(0, failures))
                .build();
        kafka.feed.append(partition, record, record.getTimestamp());
        return (int) record.getOffset();
    }

    private void tick() {
        now += TICK_MS;
        if (reportsFlooded) {
            kafka.append(
                    Topic.REPORTS,
                    "",
                    Report.newBuilder()
                            .setKind(ReportKind.STARTED)
                            .setJob("gone")
                            .setSequence(0)
                            .setTask(0)
                            .setAttempt(1)
                            .build());
        }
        if (isBrokerUp()) {
            elect();
            nodes.forEach(this::measureSilence);
        }
        List<VirtualProcess> order = new ArrayList<>(gateways);
        order.addAll(nodes);
        order.removeIf(VirtualProcess::isDead);
        Collections.shuffle(order, random);
        order.forEach(VirtualProcess::run);
    }

    private void elect() {
        if (elected != null && elected.isHealthy()) {
            electedSeenAt = now;
        } else if (elected == null || now - electedSeenAt >= ELECTION_TIMEOUT_MS) {
            elected = gateways.stream()
                    .filter(VirtualProcess::isHealthy)
                    .findFirst()
                    .orElse(null);
            electedSeenAt = now;
        }
    }

    /**
     * Tracks how long the node has been silent, and tells the auditor when the pool may treat it as lost. Only the
     * node's own faults justify running its jobs again, so this is not called while the broker is down.
     */
    private void measureSilence(VirtualNode node) {
        long silent = node.isHealthy() && !node.isMute()
                ? Math.max(0, silence.getOrDefault(node, 0L) - 2 * TICK_MS)
                : silence.getOrDefault(node, 0L) + TICK_MS;
        silence.put(node, silent);
        // A node without recalls cannot confirm its attempts, so after a loss of reports they may all run again.
        if (silent >= settings.lease().toMillis() - HEARTBEAT_SLACK_MS
                || (reportsLost && !node.info().getRecalls())) {
            auditor.onLost(node.incarnation());
        }
    }
}
