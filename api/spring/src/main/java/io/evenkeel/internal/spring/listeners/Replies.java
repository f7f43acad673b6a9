package io.evenkeel.internal.spring.listeners;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.messaging.EmptyHeaders;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.kafka.support.KafkaNull;
import org.springframework.kafka.support.converter.RecordMessageConverter;
import org.springframework.messaging.Message;
import org.springframework.messaging.handler.annotation.SendTo;
import org.springframework.messaging.support.GenericMessage;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

/** Turns what a listener returns into bytes, with the application's converter and value serialiser. Thread-safe. */
final class Replies {
    private static final Logger LOG = LoggerFactory.getLogger(Replies.class);
    private static final List<Class<?>> CONVERTED = List.of(String.class, byte[].class, Bytes.class);

    private final String topic;
    private final Serializer<Object> serializer;
    private final @Nullable RecordMessageConverter converter;
    private final AtomicBoolean warned = new AtomicBoolean();

    Replies(String topic, Method method, Serdes serdes) {
        this.topic = topic;
        Class<?> result = ClassUtils.resolvePrimitiveIfNecessary(method.getReturnType());
        Assert.isTrue(result != void.class && result != Void.class, "it has a topic for replies, but returns nothing");
        Assert.isTrue(
                !Message.class.isAssignableFrom(result) && !ProducerRecord.class.isAssignableFrom(result),
                "it must return the reply's value alone; the reply has the record's key");
        Assert.isTrue(
                !Iterable.class.isAssignableFrom(result) || !AnnotatedElementUtils.hasAnnotation(method, SendTo.class),
                "a record has one reply, where @SendTo would send each element; use replies to send the whole as one");
        serializer = serdes.replies();
        Class<?> taken = ResolvableType.forClass(Serializer.class, serializer.getClass())
                .getGeneric()
                .toClass();
        // Convert only for a serialiser of strings or bytes. One that takes objects would encode the JSON twice.
        converter = CONVERTED.contains(taken)
                ? serdes.replyConverter().filter(this::canWrite).orElse(null)
                : null;
        Assert.isTrue(
                converter != null
                        || result == byte[].class
                        || result == Completion.class
                        || taken.isAssignableFrom(result)
                        || result.isAssignableFrom(taken),
                () -> "it returns %s, but the value serialiser takes %s; set spring.kafka.producer.value-serializer"
                        .formatted(result.getSimpleName(), taken.getSimpleName()));
    }

    String topic() {
        return topic;
    }

    /** Serialises a reply. A {@code byte[]} is returned unchanged. */
    byte @Nullable [] serialize(Object reply) {
        if (reply instanceof byte[] bytes) {
            return bytes;
        }
        Object value = reply;
        Headers headers = EmptyHeaders.create();
        if (converter != null) {
            ProducerRecord<?, ?> converted = converter.fromMessage(new GenericMessage<>(reply), topic);
            value = converted.value();
            headers = converted.headers();
        }
        byte[] bytes = bytesOf(value, headers);
        if (headers.toArray().length > 0 && !warned.getAndSet(true)) {
            LOG.warn(
                    "Replies on {} lack the header {}, so their readers must know their type",
                    topic,
                    headers.toArray()[0].key());
        }
        return bytes;
    }

    private byte @Nullable [] bytesOf(@Nullable Object value, Headers headers) {
        if (value instanceof byte[] bytes) {
            return bytes;
        }
        if (value instanceof Bytes bytes) {
            return bytes.get();
        }
        synchronized (serializer) {
            return serializer.serialize(topic, headers, value);
        }
    }

    /**
     * Whether the converter can write messages. The base classes of Spring's JSON converters can only read, and refuse
     * to write even a tombstone.
     */
    private boolean canWrite(RecordMessageConverter candidate) {
        try {
            candidate.fromMessage(new GenericMessage<>(KafkaNull.INSTANCE), topic);
            return true;
        } catch (RuntimeException e) {
            return !(e instanceof UnsupportedOperationException);
        }
    }
}
