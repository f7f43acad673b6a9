package io.evenkeel.spring.suite;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** One application with topics and groups of its own, which all begin with its prefix. */
final class Run implements AutoCloseable {
    static final int RECORDS = 30;

    final String prefix = "s" + Long.toHexString(System.nanoTime());
    final Calls calls = new Calls();

    private final String brokers;
    private final Admin admin;

    /** It turns on all of Boot's auto-configuration, which reads the application's properties. */
    @EnableAutoConfiguration(excludeName = "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration")
    static class Boot {}

    Run(String brokers) throws Exception {
        this.brokers = brokers;
        admin = Admin.create(Map.of("bootstrap.servers", brokers));
        admin.createTopics(Stream.of("in", "out", "dead")
                        .map(name -> new NewTopic(prefix + "." + name, name.equals("in") ? 2 : 1, (short) 1))
                        .toList())
                .all()
                .get();
    }

    ConfigurableApplicationContext start(String moved, Class<?>... beans) {
        return new SpringApplicationBuilder(Boot.class)
                .sources(beans)
                .initializers(context -> context.getBeanFactory().registerSingleton("calls", calls))
                .properties(
                        "p=" + prefix,
                        "evenkeel.kafka-listeners=" + moved,
                        "spring.application.name=" + prefix,
                        "spring.main.banner-mode=off",
                        "spring.kafka.bootstrap-servers=" + brokers,
                        "spring.kafka.consumer.auto-offset-reset=earliest",
                        "spring.kafka.consumer.heartbeat-interval=300ms",
                        "spring.kafka.listener.observation-enabled=true",
                        "spring.kafka.listener.poll-timeout=200ms",
                        "spring.kafka.producer.value-serializer=" + Factories.TextOrBytes.class.getName())
                .run();
    }

    /** The numbers from 0, on five keys, each with a trace of its own. */
    void send() {
        try (Producer<String, String> producer = new KafkaProducer<>(
                Map.of("bootstrap.servers", brokers), new StringSerializer(), new StringSerializer())) {
            for (int number = 0; number < RECORDS; number++) {
                ProducerRecord<String, String> record =
                        new ProducerRecord<>(prefix + ".in", "k" + number % 5, String.valueOf(number));
                record.headers().add(Factories.TRACE, ("trace" + number).getBytes(UTF_8));
                producer.send(record);
            }
        }
    }

    /** The values that one of its topics holds, sorted. */
    List<String> values(String topic) {
        try (Consumer<String, String> reader = new KafkaConsumer<>(
                Map.of("bootstrap.servers", brokers), new StringDeserializer(), new StringDeserializer())) {
            TopicPartition only = new TopicPartition(prefix + "." + topic, 0);
            reader.assign(List.of(only));
            reader.seek(only, 0);
            List<String> values = new ArrayList<>();
            for (long end = reader.endOffsets(List.of(only)).get(only); reader.position(only) < end; ) {
                reader.poll(Duration.ofMillis(100)).forEach(record -> values.add(record.value()));
            }
            return values.stream().sorted().toList();
        }
    }

    /** The offsets of a listener's group in the topic that all read, by partition. */
    Map<Integer, Long> offsets(String listener) throws Exception {
        Map<Integer, Long> offsets = new TreeMap<>();
        admin.listConsumerGroupOffsets(prefix + "-" + listener)
                .partitionsToOffsetAndMetadata()
                .get()
                .forEach((partition, offset) -> {
                    if (partition.topic().equals(prefix + ".in")) {
                        offsets.put(partition.partition(), offset.offset());
                    }
                });
        return offsets;
    }

    /** The members of a listener's group that have partitions or wait for some. A pool counts as one. */
    List<MemberDescription> members(String listener) throws Exception {
        String group = prefix + "-" + listener;
        return List.copyOf(admin.describeConsumerGroups(List.of(group))
                .all()
                .get()
                .get(group)
                .members());
    }

    boolean hasMoved(String listener) throws Exception {
        List<MemberDescription> members = members(listener);
        return !members.isEmpty()
                && members.stream()
                        .allMatch(member -> member.groupInstanceId().orElse("").startsWith("evenkeel-"));
    }

    @Override
    public void close() {
        admin.close();
    }
}
