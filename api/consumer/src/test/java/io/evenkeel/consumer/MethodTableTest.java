package io.evenkeel.consumer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.clients.consumer.Consumer;
import org.junit.jupiter.api.Test;

class MethodTableTest {
    /** A method that a new release of Kafka adds would otherwise go to the inherited consumer unnoticed. */
    @Test
    void theDocsSayWhatEveryMethodOfAConsumerDoes() throws IOException {
        String docs = Files.readString(Path.of("../../docs/consumer.md"));
        String table = docs.substring(docs.indexOf("## Methods"), docs.indexOf("## What it adds"));

        assertThat(Consumer.class.getMethods())
                .allSatisfy(method -> assertThat(table).contains("`" + method.getName() + "`"));
    }
}
