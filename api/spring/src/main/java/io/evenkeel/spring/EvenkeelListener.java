package io.evenkeel.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Calls a bean's method for each record of a topic, on as many threads as the pool has cores. It takes the place of
 * {@code @KafkaListener}.
 *
 * <pre>{@code
 * @EvenkeelListener(topics = "orders", replies = "invoices")
 * Invoice bill(Order order) { ... }
 * }</pre>
 *
 * <p>The method takes the value, the {@code ConsumerRecord} or a {@code Message}, and any {@code @Header}s. It must be
 * thread-safe. Throwing fails the attempt, and a method that returns a {@code Completion} says itself how the attempt
 * ended. After a worker is lost a record may be handled again, but it has only one reply.
 *
 * <p>Every attribute may hold {@code ${...}} and {@code #{...}}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
public @interface EvenkeelListener {
    /** A topic may have only one listener. */
    String[] topics();

    /**
     * The consumer group at whose offsets it starts the first time, once no member of it reads the topic. By default
     * {@code spring.kafka.consumer.group-id}. Without offsets it starts at the first record, unless
     * {@code auto-offset-reset} is set to something else. It does not name the pool: applications that are each to get
     * every record need pools of their own.
     */
    String groupId() default "";

    /** Whether records with one key run one at a time, in order. Those with no key keep no order. */
    String ordered() default "true";

    /** The topic for what the method returns, unless that is null. {@code @SendTo} can name it too. */
    String replies() default "";

    /** The topic for records that are given up, as they came. By default they go to the pool's dead letters. */
    String deadLetters() default "";

    /** The failures after which a record is given up. */
    String maxAttempts() default "3";

    /** After how long a call is interrupted and counts as a failure, such as {@code 5m}. By default never. */
    String timeout() default "";

    /** The name of the {@code ConsumerFactory} bean whose deserialisers it uses, where there are several. */
    String consumerFactory() default "";
}
