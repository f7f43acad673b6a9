package io.evenkeel.internal.spring.listeners;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.core.convert.ConversionService;
import org.springframework.core.env.Environment;
import org.springframework.format.support.DefaultFormattingConversionService;
import org.springframework.kafka.listener.adapter.AdapterUtils;
import org.springframework.kafka.support.KafkaHeaders;
import org.springframework.kafka.support.KafkaNull;
import org.springframework.kafka.support.KafkaUtils;
import org.springframework.kafka.support.converter.MessagingMessageConverter;
import org.springframework.kafka.support.converter.RecordMessageConverter;
import org.springframework.messaging.Message;
import org.springframework.messaging.converter.GenericMessageConverter;
import org.springframework.messaging.converter.MessageConverter;
import org.springframework.messaging.handler.annotation.Payload;
import org.springframework.messaging.handler.annotation.support.HeaderMethodArgumentResolver;
import org.springframework.messaging.handler.annotation.support.HeadersMethodArgumentResolver;
import org.springframework.messaging.handler.annotation.support.MessageMethodArgumentResolver;
import org.springframework.messaging.handler.annotation.support.PayloadMethodArgumentResolver;
import org.springframework.messaging.handler.invocation.HandlerMethodArgumentResolverComposite;
import org.springframework.messaging.handler.invocation.InvocableHandlerMethod;
import org.springframework.messaging.support.GenericMessage;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.validation.Validator;

/**
 * Calls a method through its bean's proxy, with the arguments that {@code @KafkaListener} would give it. Thread-safe.
 */
final class Call extends InvocableHandlerMethod {
    /**
     * The converter's {@code toMessage}, which is called by reflection because two of its parameters have different
     * types in Spring Kafka 3 and 4.
     */
    private static final Method TO_MESSAGE = Stream.of(RecordMessageConverter.class.getMethods())
            .filter(method -> method.getName().equals("toMessage") && Modifier.isAbstract(method.getModifiers()))
            .findAny()
            .orElseThrow();

    private static final Message<?> UNUSED = new GenericMessage<>(KafkaNull.INSTANCE);

    private final RecordMessageConverter converter;
    private final Type valueType;
    private final String name;
    private final Supplier<String> group;
    private final boolean takesMessage;
    private final boolean takesDeliveryAttempt;

    /** The deserialiser gives values of the class {@code deserialized}, which is {@code Object} if it does not say. */
    Call(
            Object bean,
            Method method,
            Class<?> deserialized,
            Supplier<String> group,
            ConfigurableListableBeanFactory beans) {
        super(bean, AopUtils.selectInvocableMethod(method, bean.getClass()));
        name = ClassUtils.getQualifiedMethodName(method);
        this.group = group;
        takesMessage = !Stream.of(getMethodParameters()).allMatch(Signature::isProvided);
        takesDeliveryAttempt = Stream.of(getMethodParameters())
                .anyMatch(parameter -> Signature.takesHeader(parameter, KafkaHeaders.DELIVERY_ATTEMPT));
        ResolvableType wanted = Signature.check(bean, method, List.of(getMethodParameters()))
                .map(Signature::valueType)
                .orElse(ResolvableType.NONE);
        valueType = wanted.resolve() == null ? Object.class : wanted.getType();
        ConversionService conversions = conversions(beans);
        RecordMessageConverter own =
                beans.getBeanProvider(RecordMessageConverter.class).getIfUnique();
        converter = own != null ? own : new MessagingMessageConverter();
        Assert.isTrue(
                own != null
                        || deserialized.isAssignableFrom(ClassUtils.resolvePrimitiveIfNecessary(wanted.toClass()))
                        || conversions.canConvert(deserialized, wanted.toClass()),
                () -> "it takes " + wanted + ", but the value deserialiser gives " + deserialized.getSimpleName()
                        + "; set spring.kafka.consumer.value-deserializer, or define a RecordMessageConverter");
        // A batch listener's list would be made by splitting one value at its commas.
        boolean mayHoldList = !isForBatches(beans) && (own != null || deserialized != String.class);
        Assert.isTrue(
                mayHoldList || !Collection.class.isAssignableFrom(wanted.toClass()),
                "it must take one record at a time");
        MessageConverter payloads = new GenericMessageConverter(conversions);
        setMessageMethodArgumentResolvers(new HandlerMethodArgumentResolverComposite()
                .addResolvers(
                        new HeaderMethodArgumentResolver(conversions, beans),
                        new HeadersMethodArgumentResolver(),
                        new MessageMethodArgumentResolver(payloads),
                        new Values(
                                payloads, beans.getBeanProvider(Validator.class).getIfUnique())));
    }

    /**
     * Calls the method with this record. Throws whatever the method throws, or {@link HopelessException} if the record
     * does not fit its parameters.
     */
    @Nullable
    Object with(ConsumerRecord<?, ?> record, Attempt attempt) throws Exception {
        // Converters and the application read the group from this thread-local, as on a container's thread.
        KafkaUtils.setConsumerGroupId(group.get());
        try {
            return doInvoke(argumentsFor(record, attempt));
        } finally {
            KafkaUtils.clearConsumerGroupId();
        }
    }

    @Override
    public String toString() {
        return name;
    }

    private @Nullable Object[] argumentsFor(ConsumerRecord<?, ?> record, Attempt attempt) {
        if (takesDeliveryAttempt) {
            record.headers()
                    .remove(KafkaHeaders.DELIVERY_ATTEMPT)
                    .add(
                            KafkaHeaders.DELIVERY_ATTEMPT,
                            ByteBuffer.allocate(Integer.BYTES)
                                    .putInt(attempt.number())
                                    .array());
        }
        try {
            return getMethodArgumentValues(
                    takesMessage
                            ? (Message<?>) requireNonNull(
                                    ReflectionUtils.invokeMethod(TO_MESSAGE, converter, record, null, null, valueType))
                            : UNUSED,
                    record,
                    AdapterUtils.buildConsumerRecordMetadata(record),
                    attempt);
        } catch (Exception e) {
            throw new HopelessException("the record does not fit the method", e);
        }
    }

    private static boolean isForBatches(ConfigurableListableBeanFactory beans) {
        return Binder.get(beans.getBean(Environment.class))
                .bind("spring.kafka.listener.type", String.class)
                .map("batch"::equalsIgnoreCase)
                .orElse(false);
    }

    private static ConversionService conversions(ConfigurableListableBeanFactory beans) {
        DefaultFormattingConversionService conversions = new DefaultFormattingConversionService();
        conversions.addConverter(byte[].class, String.class, bytes -> new String(bytes, UTF_8));
        conversions.addConverter(
                byte[].class, Short.class, bytes -> ByteBuffer.wrap(bytes).getShort());
        conversions.addConverter(
                byte[].class, Integer.class, bytes -> ByteBuffer.wrap(bytes).getInt());
        conversions.addConverter(
                byte[].class, Long.class, bytes -> ByteBuffer.wrap(bytes).getLong());
        ApplicationConversionService.addBeans(conversions, beans);
        return conversions;
    }

    /**
     * Resolves the parameter that takes the record's value. An empty value is passed as it is. A tombstone is passed as
     * null, unless the parameter is primitive or {@code @Payload} requires a value.
     */
    private static final class Values extends PayloadMethodArgumentResolver {
        Values(MessageConverter converter, @Nullable Validator validator) {
            super(converter, validator);
        }

        @Override
        public @Nullable Object resolveArgument(MethodParameter parameter, Message<?> message) throws Exception {
            boolean takesNull = !parameter.hasParameterAnnotation(Payload.class)
                    && !parameter.getParameterType().isPrimitive();
            return takesNull && isEmptyPayload(message.getPayload()) ? null : super.resolveArgument(parameter, message);
        }

        @Override
        protected boolean isEmptyPayload(@Nullable Object payload) {
            return payload == null || payload instanceof KafkaNull;
        }
    }
}
