package io.evenkeel.internal.spring.listeners;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.spring.EvenkeelAutoConfiguration;
import io.evenkeel.schemas.Job;
import io.evenkeel.spring.FirstAttempt;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.kafka.autoconfigure.KafkaAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;

/** Gives records straight to the listeners of an application that has not joined a pool. */
final class Records {
    static final String SERDES = "org.springframework.kafka.support.serializer.";

    private Records() {}

    static ApplicationContextRunner application() {
        return new ApplicationContextRunner()
                .withConfiguration(AutoConfigurations.of(KafkaAutoConfiguration.class, EvenkeelAutoConfiguration.class))
                .withPropertyValues("evenkeel.auto-startup=false", "spring.kafka.consumer.group-id=g");
    }

    static void assertRejected(Completion completion, String reason) {
        assertThat(completion.failure().orElseThrow()).contains(reason);
        assertThat(completion.isRetriable()).isFalse();
    }

    static String reply(ApplicationContext context, String topic, String value) throws Exception {
        Completion completion = handle(context, topic, value);
        assertThat(completion.failure()).isEmpty();
        return UTF_8.decode(completion.reply().orElseThrow()).toString();
    }

    static Completion handle(ApplicationContext context, String topic, String value) throws Exception {
        return handle(context, job(topic, value));
    }

    static Completion handle(ApplicationContext context, Job.Builder job) throws Exception {
        return FirstAttempt.at(job.build()).by(context.getBean(Listeners.class).handlers());
    }

    static Job.Builder job(String topic, String value) {
        ConsumerRecord<byte[], byte[]> record =
                new ConsumerRecord<>(topic, 0, 7, "k".getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8));
        record.headers().add("tenant", "acme".getBytes(UTF_8)).add("shard", new byte[] {1, 2});
        return Job.newBuilder().setType("listener." + topic).setRecord(FeedRecords.of(record));
    }
}
