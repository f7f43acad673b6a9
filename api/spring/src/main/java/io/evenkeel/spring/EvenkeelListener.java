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
 * thread-safe. If it throws, the attempt fails. It may also return a {@code Completion} to say how the attempt ended.
 * After a worker is lost a record may be handled again, but it has only one reply.
 *
 * <p>Every attribute may hold {@code ${...}} and {@code #{...}}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
public @interface EvenkeelListener {
    /** The topics to read. A topic may have only one listener. */
    String[] topics();

    /**
     * The consumer group at whose committed offsets the listener starts on its first run. The listener waits until no
     * member of that group reads the topic. The default is {@code spring.kafka.consumer.group-id}. If the group has no
     * offsets, the listener starts at the first record, unless {@code auto-offset-reset} says otherwise.
     *
     * <p>This attribute does not name the pool. Applications that must each get every record need separate pools.
     */
    String groupId() default "";

    /** Whether records with the same key run one at a time, in order. Records with no key are not ordered. */
    String ordered() default "true";

    /**
     * The topic to which the method's return value is written, unless the value is null. {@code @SendTo} can name the
     * topic instead.
     */
    String replies() default "";

    /**
     * The topic to which records that are given up are written, unchanged. By default they go to the pool's dead-letter
     * topic.
     */
    String deadLetters() default "";

    /** The number of failed attempts after which a record is given up. */
    String maxAttempts() default "3";

    /**
     * The time after which a call is interrupted and counts as a failure, such as {@code 5m}. By default there is no
     * limit.
     */
    String timeout() default "";

    /**
     * The name of the {@code ConsumerFactory} bean whose deserialisers the listener uses. It is needed only if there
     * are several such beans.
     */
    String consumerFactory() default "";
}
