package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.messaging.feeds.Refusals;
import io.evenkeel.internal.scheduling.feeds.Couriers;
import io.evenkeel.internal.scheduling.feeds.Deliveries;
import io.evenkeel.internal.scheduling.state.DeliveryTable;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes one feed's replies and dead letters (its deliveries) to the feed's own topics, in order. Each courier has its
 * own thread and transactional id, so a failure of those topics holds up only that feed. {@link Deliveries} and
 * {@link Couriers} explain why each delivery is written exactly once.
 */
final class Courier implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
    private static final long RETRY_MS = 500;
    private static final int MAX_DELIVERIES = 1000;
    private static final long MAX_BYTES = 1 << 20;

    /**
     * Kept small, because a producer allocates a batch for each partition that it writes, and a pool may have many
     * couriers.
     */
    private static final int BATCH_BYTES = 32 << 10;

    private final String feed;
    private final Connection connection;
    private final DeliveryTable table;
    private final Outlets outlets;
    private final FeedRecords records;
    private final Transactions ledgerTransactions;
    private final Consumer<Consumer<Couriers>> toCoordinator;
    private final Thread thread;

    /**
     * The reasons for which brokers have refused deliveries, by delivery number. A refused delivery goes to the pool's
     * dead letters instead.
     */
    private final NavigableMap<Long, String> refusals = new TreeMap<>();

    private volatile boolean closed;
    private long clearedRun;
    private boolean inTrouble;

    private Courier(
            String feed,
            Connection connection,
            DeliveryTable table,
            Outlets outlets,
            FeedRecords records,
            Transactions ledgerTransactions,
            Consumer<Consumer<Couriers>> toCoordinator) {
        this.feed = feed;
        this.connection = connection;
        this.table = table;
        this.outlets = outlets;
        this.records = records;
        this.ledgerTransactions = ledgerTransactions;
        this.toCoordinator = toCoordinator;
        thread = Threads.named("courier").newThread(this::keepTrying);
    }

    /**
     * Starts a courier. {@code toCoordinator} queues a call, which the gateway's loop then makes on the coordinator.
     */
    static Courier start(
            String feed,
            Connection connection,
            DeliveryTable table,
            Outlets outlets,
            FeedRecords records,
            Transactions ledgerTransactions,
            Consumer<Consumer<Couriers>> toCoordinator) {
        Courier courier = new Courier(feed, connection, table, outlets, records, ledgerTransactions, toCoordinator);
        courier.thread.start();
        return courier;
    }

    synchronized void clear(long run) {
        clearedRun = Math.max(clearedRun, run);
        notifyAll();
    }

    /** Wakes the courier's thread, because the table may have new deliveries. */
    synchronized void wake() {
        notifyAll();
    }

    @Override
    public void close() {
        closed = true;
        thread.interrupt();
    }

    private void keepTrying() {
        try {
            for (long run = 1; !closed; run++) {
                try {
                    runOnce(run);
                } catch (KafkaException e) {
                    outlets.doubt();
                    reportTrouble(connection.describe(e));
                } catch (RuntimeException e) {
                    LOG.error("The courier of the feed {} starts again after an unexpected error", feed, e);
                    reportTrouble("an unexpected error; see the active gateway's log");
                }
                Thread.sleep(RETRY_MS);
            }
        } catch (InterruptedException e) {
            LOG.debug("The courier of the feed {} has stopped", feed);
        }
    }

    private void runOnce(long run) throws InterruptedException {
        try (Transactions own = fence();
                DeliveryReader reader = new DeliveryReader(connection)) {
            toCoordinator.accept(couriers -> couriers.onFenced(new Outbox.Clearance(feed, run)));
            await(() -> clearedRun == run);
            for (long written = 0; !closed; ) {
                long after = written;
                if (table.after(feed, after).isEmpty()) {
                    reportRecovery();
                    await(() -> !table.after(feed, after).isEmpty());
                }
                NavigableMap<Long, Delivery> load = load(after, reader);
                if (!load.isEmpty()
                        && mayWrite(load.values())
                        && write(load, reader, own == null ? ledgerTransactions : own)) {
                    written = load.lastKey();
                    refusals.headMap(written, true).clear();
                    reportRecovery();
                }
            }
        }
    }

    /**
     * Opens the feed's own transactional id, which fences earlier couriers of the feed. Returns null if the gateway may
     * use only the ledger's id, as with the Kafka rights that release 0.2.0 asked for.
     */
    private @Nullable Transactions fence() {
        String prefix = connection.pool().name() + ".gateway.";
        try {
            return new Transactions(connection.producer(Map.of(
                    "transactional.id",
                    prefix + feed,
                    "linger.ms",
                    5,
                    "batch.size",
                    BATCH_BYTES,
                    "max.request.size",
                    Outlets.MAX_BYTES)));
        } catch (KafkaException e) {
            if (!Transactions.lacksRight(e)) {
                throw e;
            }
            connection.warnOnce("Feeds' replies and dead letters share the ledger's transactional id, so a"
                    + " partition of theirs that loses its leader can stop the pool; grant Write on the"
                    + " transactional ids " + prefix + "*");
            return null;
        }
    }

    private NavigableMap<Long, Delivery> load(long after, DeliveryReader reader) {
        NavigableMap<Long, Delivery> load = new TreeMap<>();
        long bytes = 0;
        Iterator<DeliveryTable.Waiting> waiting = table.after(feed, after).iterator();
        while (waiting.hasNext() && load.size() < MAX_DELIVERIES && bytes < MAX_BYTES) {
            DeliveryTable.Waiting next = waiting.next();
            Delivery delivery = requireNonNullElseGet(next.content(), () -> reader.fromLedger(next));
            load.put(next.number(), delivery);
            // If a partial delivery's record must be read back, its size is unknown, so it counts as a full load.
            bytes += delivery.partial() && records.needsRecord(delivery, refusals.containsKey(next.number()))
                    ? MAX_BYTES
                    : delivery.bytes();
        }
        return load;
    }

    /**
     * Whether all the target topics can take writes now. If one cannot, a transaction would hang, so this reports the
     * obstacle and pauses.
     */
    private boolean mayWrite(Collection<Delivery> load) throws InterruptedException {
        Optional<String> obstacle = load.stream()
                .flatMap(delivery -> delivery.outlet().stream())
                .distinct()
                .flatMap(topic -> outlets.of(topic).obstacle().stream())
                .findFirst();
        if (obstacle.isPresent()) {
            reportTrouble(obstacle.get());
            Thread.sleep(RETRY_MS);
        }
        return obstacle.isEmpty();
    }

    /**
     * Writes the deliveries and their receipt in one transaction. Returns false, with nothing written, if a broker
     * refused a delivery.
     */
    private boolean write(NavigableMap<Long, Delivery> load, DeliveryReader reader, Transactions transactions) {
        Map<Long, ProducerRecord<byte[], byte[]>> out = new LinkedHashMap<>();
        load.forEach((number, delivery) ->
                out.put(number, records.forOutlet(delivery, refusals.get(number), reader::withRecord)));
        Request receipt = new Request(RequestKind.DELIVERED, feed, null, load.lastKey(), null, null, null);
        boolean written = transactions.run(producer -> {
            // The receipt is sent last, because it blocks the reading of later requests until this transaction ends.
            boolean taken = send(producer, out);
            if (taken) {
                new Sender(producer).send(connection.codecs().record(Topic.REQUESTS, feed, receipt));
            }
            return taken;
        });
        if (written) {
            out.forEach((number, record) -> records.onWritten(requireNonNull(load.get(number)), record));
        }
        return written;
    }

    /** Returns true once the brokers have every record, or false if they refused one. Any other failure is thrown. */
    private boolean send(Producer<byte[], byte[]> producer, Map<Long, ProducerRecord<byte[], byte[]>> out) {
        List<Long> numbers = List.copyOf(out.keySet());
        Map<Integer, String> refused = Refusals.send(producer, List.copyOf(out.values()));
        int known = refusals.size();
        refused.forEach((index, reason) -> refusals.putIfAbsent(numbers.get(index), reason));
        if (!refused.isEmpty()) {
            outlets.doubt();
            if (refusals.size() == known) {
                throw new KafkaException(refused.values().iterator().next());
            }
        }
        return refused.isEmpty();
    }

    private synchronized void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            wait();
        }
    }

    private void reportTrouble(String reason) {
        if (!closed) {
            inTrouble = true;
            toCoordinator.accept(couriers -> couriers.onTrouble(feed, reason));
        }
    }

    private void reportRecovery() {
        if (inTrouble) {
            inTrouble = false;
            toCoordinator.accept(couriers -> couriers.onRecovered(feed));
        }
    }
}
