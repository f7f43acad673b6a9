package io.evenkeel.internal.spring.listeners;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.evenkeel.executor.JobHandler;
import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.spring.EvenkeelListener;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanExpressionContext;
import org.springframework.beans.factory.config.BeanExpressionResolver;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.EmbeddedValueResolver;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.convert.support.DefaultConversionService;
import org.springframework.kafka.listener.ConsumerSeekAware;
import org.springframework.messaging.handler.annotation.SendTo;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * One {@code @EvenkeelListener} method, with its attributes resolved. The constructor rejects a method or attribute
 * that cannot work.
 */
final class Listener {
    private static final String TYPE_PREFIX = "listener.";
    private static final String BY_DURATION = "by_duration:";

    private final Method method;
    private final EmbeddedValueResolver expressions;
    private final Serdes.Input input;
    private final Group group;
    private final Call call;
    private final @Nullable Replies replies;
    private final Supplier<ObservationRegistry> observations;
    private final Map<String, Feed> feeds = new LinkedHashMap<>();

    Listener(
            Object bean,
            Method method,
            EvenkeelListener annotation,
            ConfigurableListableBeanFactory beans,
            Serdes serdes) {
        this.method = method;
        expressions = new EmbeddedValueResolver(beans);
        input = serdes.input(resolve(annotation.consumerFactory()));
        Optional<String> ownGroup = resolve(annotation.groupId());
        group = new Group(
                ClassUtils.getQualifiedMethodName(method),
                ownGroup.or(() -> input.setting(ConsumerConfig.GROUP_ID_CONFIG)),
                !ownGroup.equals(resolve(annotation.groupId())));
        // A listener with no group reports the group whose offsets show the feed's position.
        Supplier<String> groupId = SingletonSupplier.of(() ->
                group.id().orElseGet(() -> beans.getBean(Pool.class).name() + ".feeds"));
        call = new Call(bean, method, input.valueType(), groupId, beans);
        replies = replyTopic(annotation)
                .map(topic -> new Replies(topic, method, serdes))
                .orElse(null);
        observations = SingletonSupplier.of(
                () -> beans.getBeanProvider(ObservationRegistry.class).getIfUnique(() -> ObservationRegistry.NOOP));
        Stream.of(annotation.topics())
                .flatMap(topics -> resolveAll(topics, beans))
                .forEach(topic -> feeds.put(topic, describe(Feed.of(topic, TYPE_PREFIX + topic), annotation)));
        Assert.isTrue(!feeds.isEmpty(), "it has no topics");
    }

    Set<String> topics() {
        return feeds.keySet();
    }

    Feed feed(String topic) {
        return requireNonNull(feeds.get(topic));
    }

    JobHandler handler(String topic) {
        return JobHandler.of(TYPE_PREFIX + topic, attempt -> {
            Observation observation = Observation.createNotStarted("evenkeel.listener", observations.get())
                    .lowCardinalityKeyValue("feed", topic);
            return new RecordRun(call, replies, attempt, observation).run(input);
        });
    }

    Group group() {
        return group;
    }

    /**
     * Lists the features that are configured for this listener but have no effect, because it has no Kafka consumer of
     * its own.
     */
    Stream<String> ignoredFeatures() {
        return Stream.of(
                        input.setting(ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG)
                                .map(classes -> "the consumer's " + ConsumerConfig.INTERCEPTOR_CLASSES_CONFIG),
                        Optional.of(call.getBeanType())
                                .filter(ConsumerSeekAware.class::isAssignableFrom)
                                .map(type -> "the ConsumerSeekAware callbacks of " + type.getName()))
                .flatMap(Optional::stream);
    }

    @Override
    public String toString() {
        return ClassUtils.getQualifiedMethodName(method);
    }

    private Feed describe(Feed plain, EvenkeelListener annotation) {
        Feed feed = plain.maxAttempts(parse("maxAttempts", annotation.maxAttempts(), Integer::valueOf));
        if (parse(
                "ordered",
                annotation.ordered(),
                text -> requireNonNull(
                        DefaultConversionService.getSharedInstance().convert(text, Boolean.class)))) {
            feed = feed.ordered();
        }
        if (resolve(annotation.timeout()).isPresent()) {
            feed = feed.timeout(parse("timeout", annotation.timeout(), DurationStyle::detectAndParse));
        }
        feed = replies == null ? feed : feed.repliesTo(replies.topic());
        feed = resolve(annotation.deadLetters()).map(feed::deadLettersTo).orElse(feed);
        return withStart(group.id().map(feed::fromGroup).orElse(feed));
    }

    private Feed withStart(Feed feed) {
        // Kafka's default is latest. Ours is earliest, since skipping records unasked is the worse surprise.
        String reset = input.setting(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG).orElse("earliest");
        return switch (reset.toLowerCase(Locale.ROOT)) {
            case "earliest" -> feed.startingAt(Feed.Start.EARLIEST);
            case "latest" -> feed.startingAt(Feed.Start.LATEST);
            case "none" -> feed;
            default -> feed.startingAgo(durationIn(reset));
        };
    }

    private static Duration durationIn(String reset) {
        String refusal = "auto-offset-reset must be earliest, latest, none or a time such as by_duration:PT1H, not "
                + Text.quote(reset);
        Assert.isTrue(reset.startsWith(BY_DURATION), refusal);
        try {
            Duration span = Duration.parse(reset.substring(BY_DURATION.length()));
            Assert.isTrue(!span.isNegative(), refusal);
            return span;
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException(refusal, e);
        }
    }

    private Optional<String> replyTopic(EvenkeelListener annotation) {
        SendTo sendTo = AnnotatedElementUtils.findMergedAnnotation(method, SendTo.class);
        if (sendTo == null) {
            return resolve(annotation.replies());
        }
        Assert.isTrue(annotation.replies().isEmpty(), "it has both @SendTo and replies; keep one");
        Assert.isTrue(
                sendTo.value().length == 1 && !sendTo.value()[0].contains("!{"),
                "@SendTo must name one topic, the same for every record");
        return resolve(sendTo.value()[0]);
    }

    private <T> T parse(String attribute, String value, Function<String, T> parser) {
        String text = resolve(value).orElseThrow(() -> new IllegalArgumentException(attribute + " is empty"));
        try {
            return parser.apply(text);
        } catch (RuntimeException e) {
            throw new IllegalArgumentException(attribute + " cannot be " + Text.quote(text), e);
        }
    }

    private Optional<String> resolve(String value) {
        return Optional.ofNullable(expressions.resolveStringValue(value))
                .map(String::strip)
                .filter(text -> !text.isEmpty())
                .map(Listener::requireResolved);
    }

    /** An expression may give several topics, and so may a property, with commas. */
    private static Stream<String> resolveAll(String value, ConfigurableListableBeanFactory beans) {
        String text = beans.resolveEmbeddedValue(value);
        BeanExpressionResolver resolver = beans.getBeanExpressionResolver();
        Object result = resolver == null ? text : resolver.evaluate(text, new BeanExpressionContext(beans, null));
        return Stream.of(requireNonNullElse(
                        DefaultConversionService.getSharedInstance().convert(result, String[].class), new String[0]))
                .map(topic -> requireResolved(topic.strip()));
    }

    private static String requireResolved(String text) {
        Assert.isTrue(!text.contains("${"), () -> "no property resolves " + Text.quote(text));
        return text;
    }
}
