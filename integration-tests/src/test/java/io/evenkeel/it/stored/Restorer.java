package io.evenkeel.it.stored;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.soak.ChildProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;

/**
 * Writes sampled topics to a broker with every record at its old offset, because checkpoints and steps refer to
 * offsets. Each gap is where a transaction's marker was, so the records before it are committed as a transaction again.
 *
 * <p>The ledger also notes its topics' ids and timestamps, by which a gateway tells a pool from a copy of it. So each
 * record keeps its timestamp. A topic's id cannot be chosen, so the new ids take the places of the old in the ledger.
 */
final class Restorer {
    /** What a broker needs to take and keep records whose timestamps are far from its own clock. */
    static final Map<String, String> BROKER_SETTINGS = Map.of(
            "log.initial.task.delay.ms", String.valueOf(Duration.ofDays(1).toMillis()),
            "log.message.timestamp.after.max.ms", String.valueOf(Long.MAX_VALUE));

    private static final String TIMESTAMP_TYPE = "message.timestamp.type";

    private final Map<String, String> newIds = new HashMap<>();
    private final Map<Future<RecordMetadata>, Long> offsets = new HashMap<>();
    private final Map<TopicPartition, Long> ends = new HashMap<>();

    /** The n-th holds the n-th transaction of every partition, which needs far fewer commits than one each. */
    private final List<List<Placed>> transactions = new ArrayList<>();

    /** What follows the last marker of its partition. */
    private final List<Placed> plain = new ArrayList<>();

    private record Placed(ProducerRecord<byte[], byte[]> record, long offset) {}

    private Restorer() {}

    static void restore(Cluster cluster, List<TopicSample> topics) throws InterruptedException, ExecutionException {
        Restorer restorer = new Restorer();
        cluster.create(topics.stream().map(Restorer::keepingTimestamps).toList());
        topics.stream()
                .filter(topic -> topic.layout().has("id"))
                .forEach(topic -> restorer.newIds.put(topic.layout().get("id").asText(), cluster.id(topic.name())));
        for (TopicSample topic : topics) {
            for (int partition = 0; partition < topic.partitions(); partition++) {
                restorer.plan(topic, partition);
            }
        }
        restorer.write(cluster, topics.stream().map(TopicSample::name).toList());
        topics.stream()
                .filter(topic -> topic.config().containsKey(TIMESTAMP_TYPE))
                .collect(groupingBy(topic -> topic.config().get(TIMESTAMP_TYPE), mapping(TopicSample::name, toList())))
                .forEach((type, names) -> cluster.configure(names, TIMESTAMP_TYPE, type));
    }

    private static NewTopic keepingTimestamps(TopicSample topic) {
        Map<String, String> config = new HashMap<>(topic.config());
        config.remove(TIMESTAMP_TYPE);
        return new NewTopic(topic.name(), topic.partitions(), (short) 1).configs(config);
    }

    /** An id is text of a fixed length, so it can be replaced without decoding the record. */
    private ProducerRecord<byte[], byte[]> withNewIds(ProducerRecord<byte[], byte[]> record) {
        if (record.value() == null || !record.topic().endsWith(".ledger")) {
            return record;
        }
        String bytes = new String(record.value(), ISO_8859_1);
        for (Map.Entry<String, String> id : newIds.entrySet()) {
            bytes = bytes.replace(id.getKey(), id.getValue());
        }
        return new ProducerRecord<>(
                record.topic(),
                record.partition(),
                record.timestamp(),
                record.key(),
                bytes.getBytes(ISO_8859_1),
                record.headers());
    }

    private void plan(TopicSample topic, int partition) {
        ends.put(new TopicPartition(topic.name(), partition), topic.end(partition));
        Map<Long, JsonNode> byOffset = new HashMap<>();
        topic.records().stream()
                .filter(record -> record.get("partition").asInt() == partition)
                .forEach(record -> byOffset.put(record.get("offset").asLong(), record));
        List<Placed> run = new ArrayList<>();
        int markers = 0;
        for (long offset = 0; offset < topic.end(partition); offset++) {
            if (byOffset.containsKey(offset)) {
                run.add(new Placed(withNewIds(topic.toKafka(byOffset.get(offset))), offset));
                continue;
            }
            assertThat(run)
                    .as("%s-%d has an aborted transaction at %d; record it again", topic.name(), partition, offset)
                    .isNotEmpty();
            if (markers == transactions.size()) {
                transactions.add(new ArrayList<>());
            }
            transactions.get(markers++).addAll(run);
            run.clear();
        }
        plain.addAll(run);
    }

    private void write(Cluster cluster, List<String> topics) throws InterruptedException, ExecutionException {
        Map<TopicPartition, Long> markedEnds = new HashMap<>();
        try (KafkaProducer<byte[], byte[]> producer =
                cluster.producer(Map.of("transactional.id", "restorer", "retry.backoff.ms", 10))) {
            producer.initTransactions();
            for (List<Placed> transaction : transactions) {
                producer.beginTransaction();
                for (Placed placed : transaction) {
                    send(producer, placed);
                    markedEnds.put(
                            new TopicPartition(
                                    placed.record().topic(), placed.record().partition()),
                            placed.offset() + 2);
                }
                producer.commitTransaction();
            }
        }
        // A commit returns before its markers are written, and another producer's records could overtake them.
        await().atMost(ChildProcess.PATIENCE)
                .untilAsserted(() -> assertThat(cluster.ends(topics)).containsAllEntriesOf(markedEnds));
        try (KafkaProducer<byte[], byte[]> producer = cluster.producer(Map.of())) {
            plain.forEach(placed -> send(producer, placed));
        }
        for (Map.Entry<Future<RecordMetadata>, Long> sent : offsets.entrySet()) {
            RecordMetadata written = sent.getKey().get();
            assertThat(written.offset()).as("restored %s", written).isEqualTo(sent.getValue());
        }
        assertThat(cluster.ends(topics)).isEqualTo(ends);
    }

    private void send(KafkaProducer<byte[], byte[]> producer, Placed placed) {
        offsets.put(producer.send(placed.record()), placed.offset());
    }
}
