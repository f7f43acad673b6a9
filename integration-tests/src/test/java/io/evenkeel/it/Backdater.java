package io.evenkeel.it;

import org.apache.kafka.clients.producer.ProducerRecord;

/** Stamps large replies with the year 1970. */
public final class Backdater extends SendInterceptor {
    @Override
    public ProducerRecord<byte[], byte[]> onSend(ProducerRecord<byte[], byte[]> record) {
        return record.topic().endsWith("-out") && record.value().length > 1000
                ? new ProducerRecord<>(
                        record.topic(), record.partition(), 1L, record.key(), record.value(), record.headers())
                : record;
    }
}
