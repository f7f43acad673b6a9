package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.Transactions;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.messaging.feeds.Refusals;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.schemas.JobState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes one holder's commits to Kafka, under that holder's transactional id. Its methods block. Not thread-safe. */
final class CommitWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(CommitWriter.class);
    private static final Duration RETRY = Duration.ofMillis(500);

    /**
     * While no gateway fences a lost holder, its open transaction holds up the readers of the replies for this long.
     */
    private static final int TRANSACTION_TIMEOUT_MS = 30_000;

    /** A producer takes this much for each partition that it writes. */
    private static final int BATCH_BYTES = 128 << 10;

    private static final int PLAIN_BATCH_BYTES = 16 << 10;

    private final Connection connection;
    private final Outlets outlets;
    private final FeedRecords records;
    private final int progressPartition;
    private final Transactions transactions;
    /** The producer for commits that need no transaction. It is created on first use. */
    private @Nullable Producer<byte[], byte[]> plain;

    private long givenUp;

    /** Throws a {@link KafkaException} that names the right, if the node lacks one that the feed needs. */
    CommitWriter(Connection connection, Admin admin, FeedSpec feed, String holder) {
        this.connection = connection;
        outlets = new Outlets(admin, connection.pool());
        records = new FeedRecords(connection, outlets, feed.getGroup().orElseThrow());
        require(admin, feed.getTopic(), AclOperation.READ);
        Stream.of(feed.getReplies(), feed.getDeadLetters(), Optional.of(Topic.DEAD_LETTERS.in(connection.pool())))
                .flatMap(Optional::stream)
                .forEach(topic -> require(admin, topic, AclOperation.WRITE));
        progressPartition = Topic.partitionOf(
                holder,
                require(admin, Topic.PROGRESS.in(connection.pool()), AclOperation.WRITE)
                        .partitions()
                        .size());
        try {
            transactions = new Transactions(connection.producer(Map.of(
                    "transactional.id",
                    FeedNames.transactionalId(connection.pool().name(), holder),
                    "transaction.timeout.ms",
                    TRANSACTION_TIMEOUT_MS,
                    "linger.ms",
                    5,
                    "batch.size",
                    BATCH_BYTES,
                    "max.request.size",
                    Outlets.MAX_BYTES)));
        } catch (KafkaException e) {
            throw Transactions.lacksRight(e)
                    ? new KafkaException("it lacks Write on the transactional ids "
                            + FeedNames.transactionalId(connection.pool().name(), "*"))
                    : e;
        }
    }

    /** Returns false if the session ended first. If this throws, the commit may or may not have happened. */
    boolean write(HolderSession session, FeedSpec feed, Commit<ConsumerRecord<byte[], byte[]>> commit) {
        if (!commit.transactional()) {
            writePlainly(commit);
            return true;
        }
        List<Commit.Outcome<ConsumerRecord<byte[], byte[]>>> outcomes = commit.outcomes().stream()
                .filter(outcome -> outcome.failure() != null
                        || (outcome.reply() != null && feed.getReplies().isPresent()))
                .toList();
        Map<Integer, String> refusals = new HashMap<>();
        while (awaitOutlets(session, outletsOf(feed, outcomes))) {
            List<ProducerRecord<byte[], byte[]>> out =
                    new ArrayList<>(outcomes.size() + commit.progress().size());
            Map<Integer, Delivery> letters = new TreeMap<>();
            for (Commit.Outcome<ConsumerRecord<byte[], byte[]>> outcome : outcomes) {
                String refusal = refusals.isEmpty() ? null : refusals.get(out.size());
                ProducerRecord<byte[], byte[]> record = refusal == null ? replyOf(feed, outcome) : null;
                if (record == null) {
                    Delivery delivery = deliveryOf(feed, outcome);
                    letters.put(out.size(), delivery);
                    record = delivery.outlet().isEmpty()
                            ? records.forPool(delivery).orElseThrow()
                            : records.forOutlet(delivery, refusal, whole -> whole);
                }
                out.add(record);
            }
            out.addAll(progressOf(commit));
            int known = refusals.size();
            if (transactions.run(producer -> {
                Map<Integer, String> refused = Refusals.send(producer, out);
                refusals.putAll(refused);
                return refused.isEmpty();
            })) {
                letters.forEach((index, delivery) -> onWritten(delivery, out.get(index)));
                return true;
            }
            if (refusals.size() == known) {
                throw new KafkaException(refusals.values().iterator().next());
            }
            outlets.doubt();
        }
        return false;
    }

    @Override
    public void close() {
        try (transactions) {
            if (plain != null) {
                plain.close(Duration.ZERO);
            }
        }
    }

    /**
     * Writes the progress without a transaction. It waits as long as a transaction may, so as to survive the loss of a
     * broker.
     */
    private void writePlainly(Commit<?> commit) {
        plain = plain == null ? connection.producer(Map.of("batch.size", PLAIN_BATCH_BYTES)) : plain;
        progressOf(commit).stream()
                .map(plain::send)
                .toList()
                .forEach(sent -> Connection.await(sent, Duration.ofMillis(TRANSACTION_TIMEOUT_MS)));
    }

    private List<ProducerRecord<byte[], byte[]>> progressOf(Commit<?> commit) {
        return commit.progress().entrySet().stream()
                .map(each ->
                        connection.codecs().record(Topic.PROGRESS, progressPartition, each.getKey(), each.getValue()))
                .toList();
    }

    private static TopicDescription require(Admin admin, String topic, AclOperation operation) {
        String lack = "it lacks %s on the topic %s".formatted(operation == AclOperation.READ ? "Read" : "Write", topic);
        try {
            TopicDescription description = Outlets.describe(admin, topic);
            if (!Outlets.allows(description, operation)) {
                throw new KafkaException(lack);
            }
            return description;
        } catch (TopicAuthorizationException e) {
            throw new KafkaException(lack);
        } catch (UnknownTopicOrPartitionException e) {
            throw new KafkaException("the topic " + topic + " does not exist");
        }
    }

    /** Those of the feed's own topics that these outcomes go to. */
    private static List<String> outletsOf(FeedSpec feed, List<? extends Commit.Outcome<?>> outcomes) {
        return Stream.of(
                        feed.getReplies().filter(topic -> outcomes.stream().anyMatch(each -> each.failure() == null)),
                        feed.getDeadLetters()
                                .filter(topic -> outcomes.stream().anyMatch(each -> each.failure() != null)))
                .flatMap(Optional::stream)
                .toList();
    }

    /** Null if the outcome is to be a dead letter. */
    private @Nullable ProducerRecord<byte[], byte[]> replyOf(
            FeedSpec feed, Commit.Outcome<ConsumerRecord<byte[], byte[]>> outcome) {
        return outcome.reply() == null
                ? null
                : records.forReply(
                                feed.getReplies().orElseThrow(),
                                RecordAttempt.jobId(outcome.record(), outcome.generation()),
                                outcome.record(),
                                outcome.reply())
                        .orElse(null);
    }

    private static Delivery deliveryOf(FeedSpec feed, Commit.Outcome<ConsumerRecord<byte[], byte[]>> outcome) {
        return new Delivery(
                RecordAttempt.jobId(outcome.record(), outcome.generation()),
                RecordAttempt.recordOf(feed, outcome.record()),
                false,
                outcome.failure() == null ? JobState.SUCCEEDED : JobState.FAILED,
                outcome.reply(),
                outcome.failure());
    }

    /**
     * Waits until the topics can be written, so that no transaction is begun that would hang. Returns false if the
     * session ends first. If a topic refuses this node, this throws and so ends the holder: the topic may accept
     * another node, so the replies must not become dead letters.
     */
    private boolean awaitOutlets(HolderSession session, List<String> topics) {
        while (!session.hasEnded()) {
            List<Outlets.Outlet> found = topics.stream().map(outlets::of).toList();
            found.forEach(outlet -> outlet.refusal().ifPresent(refusal -> {
                throw new KafkaException(refusal);
            }));
            Optional<String> obstacle =
                    found.stream().flatMap(outlet -> outlet.obstacle().stream()).findFirst();
            if (obstacle.isEmpty()) {
                return true;
            }
            session.update(now -> session.holder.onCommitHeldUp(obstacle.get()));
            Monotonic.waitUntil(session::hasEnded, RETRY);
        }
        return false;
    }

    private void onWritten(Delivery delivery, ProducerRecord<byte[], byte[]> letter) {
        if (delivery.outlet().isPresent()) {
            records.onWritten(delivery, letter);
        }
        if (delivery.failure() != null && Long.bitCount(++givenUp) == 1) {
            // The reason may quote the record, and so stays out of the log.
            LOG.warn(
                    "The record {} has been given up; its letter in {} says why ({} so far)",
                    delivery.job(),
                    letter.topic(),
                    givenUp);
        }
    }
}
