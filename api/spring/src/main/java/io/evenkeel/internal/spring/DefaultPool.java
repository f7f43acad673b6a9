package io.evenkeel.internal.spring;

import io.evenkeel.internal.consumer.host.ConsumerPools;
import io.evenkeel.internal.spring.listeners.Group;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;
import org.springframework.util.Assert;
import org.springframework.util.PropertyPlaceholderHelper;

/**
 * Checks the pool's name when the application has not set {@code evenkeel.pool}. A pool gives each record to one
 * instance and stores the position in the topic. Its name must therefore be the same at each start, and must differ
 * from the pool of any other consumer group.
 *
 * <p>A doubtful name is reported but never replaced, because a new pool would handle old records again.
 */
final class DefaultPool {
    private static final Logger LOG = LoggerFactory.getLogger(DefaultPool.class);
    private static final List<String> SOURCES = List.of(
            "spring.kafka.consumer.group-id",
            "spring.kafka.consumer.properties.group.id",
            "spring.kafka.properties.group.id",
            "spring.application.name");
    private static final Varying OF_THE_START =
            new Varying("random\\..*|PID|spring\\.application\\.pid", "(?:[-\\p{XDigit}]{32,36}|-?\\d+)");
    private static final Varying OF_THE_HOST = new Varying("HOSTNAME", ".+");
    private static final Pattern UUID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", '\\', true);

    /** Takes the place of a placeholder whose value varies. No property holds it. */
    private static final String MARK = "\0";

    /** Regular expressions for the names of some placeholders, and for the values that they can have. */
    private record Varying(String names, String values) {}

    private final String name;
    private final Environment environment;

    DefaultPool(String name, Environment environment) {
        this.name = name;
        this.environment = environment;
    }

    /** Throws {@link IllegalStateException} if the application must name its pool, and warns if it probably should. */
    void check(List<Group> groups) {
        sourceWith(OF_THE_START).ifPresent(property -> {
            throw new IllegalStateException(("%s is different at each start, and the pool is named after it, so each"
                            + " start would create a new pool and leave the last one's topics and work behind. Set"
                            + " evenkeel.pool to a fixed name, or keep @KafkaListener if every instance is to get"
                            + " every record")
                    .formatted(property));
        });
        groups.forEach(this::check);
        if (varies()) {
            LOG.warn(
                    "The name of the pool {} seems to depend on the host or the start. Each new name makes a new"
                            + " pool, whose topics are never deleted. Set evenkeel.pool to a fixed name",
                    Text.quote(name));
        }
        if (groups.stream().anyMatch(this::isNotInTheName)) {
            LOG.warn(
                    "The pool {} is not named after its listeners' group. Another application whose pool gets the"
                            + " same name would take a part of their records, whatever its group. Set evenkeel.pool,"
                            + " to this name if no other application has it",
                    Text.quote(name));
        }
    }

    /** Whether the name seems to depend on the host or the start. */
    boolean varies() {
        return sourceWith(OF_THE_START).isPresent()
                || sourceWith(OF_THE_HOST).isPresent()
                || UUID.matcher(name).find();
    }

    private void check(Group group) {
        Assert.state(
                !group.random(),
                () -> ("@EvenkeelListener on %s: its groupId is different at each start, but the instances of a pool"
                                + " share the records and the position whatever their groups. Give it a fixed groupId,"
                                + " or keep @KafkaListener if every instance is to get every record")
                        .formatted(group.listener()));
        group.id().filter(id -> name.equals(Pools.UNNAMED)).ifPresent(id -> {
            throw new IllegalStateException(("@EvenkeelListener on %s: it has the group %s, but the application has no"
                            + " name, so it would share the pool %s and its records with every other such application."
                            + " Set evenkeel.pool=%s for a pool of its own, or evenkeel.pool=%s to keep the position"
                            + " that it has there from an earlier run")
                    .formatted(group.listener(), Text.quote(id), Text.quote(name), ConsumerPools.nameFor(id), name));
        });
    }

    /**
     * Whether the pool is not named after this listener's group. For a listener with no group, it is enough that the
     * pool has a name other than {@link Pools#UNNAMED}.
     */
    private boolean isNotInTheName(Group group) {
        return group.id().map(id -> !ConsumerPools.nameFor(id).equals(name)).orElse(name.equals(Pools.UNNAMED));
    }

    /**
     * Returns the property from which the pool got its name, if that property's value contains a placeholder of the
     * given sort.
     */
    private Optional<String> sourceWith(Varying placeholder) {
        return SOURCES.stream()
                .filter(property -> {
                    String text = PLACEHOLDERS.replacePlaceholders(
                            Objects.toString(unresolved(property), ""),
                            key -> key.matches(placeholder.names()) ? MARK : unresolved(key));
                    return text.contains(MARK) && name.matches(namesFor(text, placeholder));
                })
                .findFirst();
    }

    /** A regular expression for the names that a pool can get from this text. */
    private static String namesFor(String text, Varying placeholder) {
        return ConsumerPools.PREFIX
                + Stream.of(text.split(MARK, -1))
                        .map(fixed -> Pattern.quote(ConsumerPools.sanitise(fixed)))
                        .collect(Collectors.joining(placeholder.values()));
    }

    /** The property as it was written, under any spelling of its name that Boot accepts. */
    private @Nullable String unresolved(String key) {
        ConfigurationPropertyName property = ConfigurationPropertyName.adapt(key, '.');
        return StreamSupport.stream(
                        ConfigurationPropertySources.get(environment).spliterator(), false)
                .map(source -> source.getConfigurationProperty(property))
                .filter(Objects::nonNull)
                .map(found -> found.getValue().toString())
                .findFirst()
                .orElseGet(() -> environment.getProperty(key));
    }
}
