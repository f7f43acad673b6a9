package io.evenkeel.it.stored;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * One topic as a release left it. In its file of JSON lines, the first is the layout and each other is a record.
 *
 * @param layout {@code topic}, its {@code id} and {@code config}, and {@code ends}, the end offset of each partition
 * @param records {@code partition}, {@code offset}, {@code timestamp}, {@code key} as text, {@code value} and
 *     {@code headers} in base64, and for an Avro value {@code means}, which is how the release's own jars read it. The
 *     sample of 0.1.0 has neither ids nor timestamps, which that release did not use
 */
record TopicSample(JsonNode layout, List<JsonNode> records) {
    static TopicSample capture(Cluster cluster, String topic) {
        ObjectNode layout = Json.object().put("topic", topic).put("id", cluster.id(topic));
        cluster.config(topic).forEach(layout.putObject("config")::put);
        Map<TopicPartition, Long> ends = cluster.ends(List.of(topic));
        IntStream.range(0, ends.size())
                .mapToObj(index -> ends.get(new TopicPartition(topic, index)))
                .forEach(layout.putArray("ends")::add);
        return new TopicSample(
                layout, cluster.read(topic).stream().map(TopicSample::toJson).toList());
    }

    static TopicSample read(Path file) {
        try {
            List<JsonNode> lines =
                    Files.readAllLines(file).stream().map(Server::parse).toList();
            return new TopicSample(lines.get(0), lines.subList(1, lines.size()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path write(Path directory) throws IOException {
        return Files.write(
                Files.createDirectories(directory).resolve(name() + ".jsonl"),
                Stream.concat(Stream.of(layout), records.stream())
                        .map(JsonNode::toString)
                        .toList());
    }

    String name() {
        return layout.get("topic").asText();
    }

    /** Whether it is one of the pool's own, and not a topic of a feed. */
    boolean isOwn() {
        return !name().contains(".feed-");
    }

    /** Its name without the pool's. */
    String suffix() {
        return name().substring(name().indexOf('.') + 1);
    }

    int partitions() {
        return layout.get("ends").size();
    }

    long end(int partition) {
        return layout.get("ends").get(partition).asLong();
    }

    Map<String, String> config() {
        return layout.get("config")
                .propertyStream()
                .collect(toMap(Map.Entry::getKey, entry -> entry.getValue().asText()));
    }

    ProducerRecord<byte[], byte[]> toKafka(JsonNode record) {
        ProducerRecord<byte[], byte[]> kafka = new ProducerRecord<>(
                name(),
                record.get("partition").asInt(),
                record.has("timestamp") ? record.get("timestamp").asLong() : null,
                record.has("key") ? record.get("key").asText().getBytes(UTF_8) : null,
                bytes(record));
        record.path("headers")
                .forEach(header -> kafka.headers().add(header.get("key").asText(), bytes(header)));
        return kafka;
    }

    private static byte[] bytes(JsonNode holder) {
        return holder.has("value")
                ? Base64.getDecoder().decode(holder.get("value").asText())
                : null;
    }

    private static JsonNode toJson(ConsumerRecord<byte[], byte[]> record) {
        ObjectNode json = Json.object()
                .put("partition", record.partition())
                .put("offset", record.offset())
                .put("timestamp", record.timestamp());
        if (record.key() != null) {
            json.put("key", new String(record.key(), UTF_8));
        }
        record.headers()
                .forEach(header -> json.withArray("headers")
                        .addObject()
                        .put("key", header.key())
                        .put("value", Base64.getEncoder().encodeToString(header.value())));
        if (record.value() != null) {
            json.put("value", Base64.getEncoder().encodeToString(record.value()));
        }
        return json;
    }
}
