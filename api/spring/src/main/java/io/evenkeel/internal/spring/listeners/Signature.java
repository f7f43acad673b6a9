package io.evenkeel.internal.spring.listeners;

import io.evenkeel.executor.Attempt;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.springframework.aop.support.AopUtils;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodParameter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.kafka.annotation.KafkaListener;
import org.springframework.kafka.annotation.RetryableTopic;
import org.springframework.kafka.listener.adapter.ConsumerRecordMetadata;
import org.springframework.kafka.support.Acknowledgment;
import org.springframework.messaging.Message;
import org.springframework.messaging.MessageHeaders;
import org.springframework.messaging.handler.annotation.Header;
import org.springframework.messaging.handler.annotation.Headers;
import org.springframework.messaging.support.MessageHeaderAccessor;
import org.springframework.scheduling.annotation.Async;
import org.springframework.util.Assert;

/** What a listener's method may look like. */
final class Signature {
    private static final List<Class<?>> PROVIDED =
            List.of(ConsumerRecord.class, ConsumerRecordMetadata.class, Attempt.class);

    private Signature() {}

    /**
     * Checks that the method can be a listener, and returns the parameter that takes the record's value, if there is
     * one.
     */
    static Optional<MethodParameter> check(Object bean, Method method, List<MethodParameter> parameters) {
        Assert.isTrue(!Modifier.isStatic(method.getModifiers()), "it cannot be static");
        Assert.isTrue(
                !(AopUtils.isCglibProxy(bean) && Modifier.isFinal(method.getModifiers())),
                "it cannot be final, since its bean is a proxy");
        Assert.isTrue(
                !AnnotatedElementUtils.hasAnnotation(method, KafkaListener.class),
                "it also has @KafkaListener, so each record would be handled twice");
        Assert.isTrue(
                !AnnotatedElementUtils.hasAnnotation(method, RetryableTopic.class),
                "@RetryableTopic has no effect here; use maxAttempts and deadLetters");
        Assert.isTrue(
                !isAsynchronous(method), "it must finish its work before it returns, and so cannot be asynchronous");
        parameters.forEach(Signature::check);
        List<MethodParameter> values =
                parameters.stream().filter(Signature::takesTheValue).toList();
        Assert.isTrue(values.size() <= 1, "only one parameter can take the value; mark the others with @Header");
        return values.stream().findFirst();
    }

    /**
     * Returns the type to which the record's value must be converted: the parameter's type, or {@code T} for a
     * {@code Message<T>}.
     */
    static ResolvableType valueType(MethodParameter parameter) {
        ResolvableType type = ResolvableType.forMethodParameter(parameter);
        return type.toClass() == Message.class ? type.getGeneric() : type;
    }

    /** Whether its argument is at hand without converting the record to a message. */
    static boolean isProvided(MethodParameter parameter) {
        return PROVIDED.contains(parameter.getParameterType());
    }

    static boolean takesHeader(MethodParameter parameter, String name) {
        Header header = parameter.getParameterAnnotation(Header.class);
        return header != null && header.name().equals(name);
    }

    private static void check(MethodParameter parameter) {
        ResolvableType type = ResolvableType.forMethodParameter(parameter);
        Class<?> raw = type.toClass();
        Assert.isTrue(
                raw != Acknowledgment.class, "it cannot take an Acknowledgment: returning acknowledges the record");
        Assert.isTrue(raw != Consumer.class, "it cannot take the Consumer, which may be in another process");
        Class<?> element = type.asCollection().getGeneric().toClass();
        Assert.isTrue(
                raw != ConsumerRecords.class && element != ConsumerRecord.class && element != Message.class,
                "it must take one record at a time");
    }

    private static boolean takesTheValue(MethodParameter parameter) {
        Class<?> type = parameter.getParameterType();
        return !isProvided(parameter)
                && !parameter.hasParameterAnnotation(Header.class)
                && !parameter.hasParameterAnnotation(Headers.class)
                && type != MessageHeaders.class
                && !MessageHeaderAccessor.class.isAssignableFrom(type);
    }

    private static boolean isAsynchronous(Method method) {
        Class<?> result = method.getReturnType();
        return Future.class.isAssignableFrom(result)
                || CompletionStage.class.isAssignableFrom(result)
                || Flow.Publisher.class.isAssignableFrom(result)
                || ReactiveAdapterRegistry.getSharedInstance().getAdapter(result) != null
                || KotlinDetector.isSuspendingFunction(method)
                || AnnotatedElementUtils.hasAnnotation(method, Async.class)
                || AnnotatedElementUtils.hasAnnotation(method.getDeclaringClass(), Async.class);
    }
}
