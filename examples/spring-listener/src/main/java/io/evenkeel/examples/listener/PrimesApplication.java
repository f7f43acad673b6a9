package io.evenkeel.examples.listener;

import java.math.BigInteger;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.config.TopicBuilder;
import org.springframework.messaging.handler.annotation.SendTo;

/** Answers each number on {@code limits} with the count of primes below it. A large one holds up no other. */
@SpringBootApplication
public class PrimesApplication {
    public static void main(String[] arguments) {
        SpringApplication.run(PrimesApplication.class, arguments);
    }

    /** Nothing here knows of Evenkeel. One line in {@code application.properties} moves it. */
    @KafkaListener(topics = "limits", groupId = "primes", concurrency = "8")
    @SendTo("counts")
    String count(int limit) {
        long primes = IntStream.range(2, limit)
                .filter(number -> BigInteger.valueOf(number).isProbablePrime(30))
                .count();
        return primes + " primes below " + limit;
    }

    @Bean
    NewTopic limits() {
        return TopicBuilder.name("limits").partitions(1).build();
    }

    @Bean
    NewTopic counts() {
        return TopicBuilder.name("counts").partitions(1).build();
    }
}
