package io.evenkeel.internal.cli.demo;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Sender;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Random;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The demo's records. Each is an order of a customer, and its value is the milliseconds that it takes. Some partitions
 * get far more orders than others, as when a few regions are busy.
 */
final class SkewedTopic {
    static final String NAME = "orders";
    static final int RECORDS = 750;

    private static final int CUSTOMERS_PER_PARTITION = 100;
    private static final double MEDIAN_MS = 90;

    private SkewedTopic() {}

    static void create(Connection connection, int partitions) {
        try (Admin admin = connection.admin()) {
            Connection.await(admin.createTopics(List.of(new NewTopic(NAME, partitions, (short) 1)))
                    .all());
        }
    }

    static void write(Connection connection, int partitions) {
        Random random = new Random(1);
        try (Producer<byte[], byte[]> producer = connection.producer()) {
            Sender sender = new Sender(producer);
            for (int record = 0; record < RECORDS; record++) {
                // The first partition gets about a fifth of the records, and the last a twenty-fifth.
                int partition = (int) (partitions * Math.pow(random.nextDouble(), 1.7));
                String customer = partition + "-" + random.nextInt(CUSTOMERS_PER_PARTITION);
                long millis = Math.round(MEDIAN_MS * Math.exp(0.5 * random.nextGaussian()));
                sender.send(new ProducerRecord<>(
                        NAME,
                        partition,
                        customer.getBytes(StandardCharsets.UTF_8),
                        String.valueOf(millis).getBytes(StandardCharsets.UTF_8)));
            }
            producer.flush();
            sender.throwIfBroken();
        }
    }
}
