package io.evenkeel.internal.messaging;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.messaging.Pool;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.CreateTopicsResult;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.InvalidRequestException;
import org.apache.kafka.common.errors.InvalidTopicException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A topic that is yet to be made. Managed services refuse some settings, each in its own words, so this finds out by
 * dry runs which of them the cluster takes.
 */
final class TopicDraft {
    private static final Logger LOG = LoggerFactory.getLogger(TopicDraft.class);

    private final Admin admin;
    private final String name;
    private final int partitions;
    private final int copies;
    private final Map<TopicSetting, String> wanted;

    TopicDraft(Admin admin, Pool pool, Topic<?> topic, int partitions, int copies) {
        this.admin = admin;
        this.copies = copies;
        this.partitions = topic.layout() == Topic.Layout.SPREAD ? partitions : 1;
        name = topic.in(pool);
        wanted = TopicSetting.wanted(topic, copies);
    }

    /**
     * Returns the topic with every wanted setting that the cluster accepts. Throws {@link EvenkeelException} if the
     * cluster refuses the topic, or a required setting.
     */
    NewTopic negotiate() {
        // Drop the least important setting until a dry run passes, then try each dropped setting again. Dropping all at
        // once would not work, because a cluster's policy may also demand some settings.
        List<TopicSetting> kept = new ArrayList<>(wanted.keySet());
        Deque<TopicSetting> doubtful = new ArrayDeque<>();
        Set<String> reasons = new LinkedHashSet<>();
        for (Optional<String> refusal = refusal(kept); refusal.isPresent(); refusal = refusal(kept)) {
            reasons.add(refusal.get());
            if (kept.isEmpty()) {
                throw refused(name, String.join("; ", reasons));
            }
            doubtful.push(kept.remove(kept.size() - 1));
        }
        for (TopicSetting setting : doubtful) {
            kept.add(setting);
            refusal(kept).ifPresent(reason -> {
                kept.remove(setting);
                doWithout(setting, kept, reason);
            });
        }
        return with(kept);
    }

    /** Whether asking again would get the same answer. */
    static boolean isRefusal(ApiException e) {
        // Some of Kafka's other errors, such as those of authorisation, descend from the one for a bad setting.
        return e instanceof PolicyViolationException
                || e.getClass() == InvalidConfigurationException.class
                || e instanceof InvalidRequestException
                || e instanceof InvalidPartitionsException
                || e instanceof InvalidTopicException;
    }

    static EvenkeelException refused(String what, String reason) {
        return new EvenkeelException("Kafka refuses to create " + what + ": " + Text.printable(reason));
    }

    private void doWithout(TopicSetting setting, List<TopicSetting> kept, String reason) {
        String value = requireNonNull(wanted.get(setting));
        if (setting.need == TopicSetting.Need.REQUIRED) {
            Config defaults = Connection.await(dryRun(kept).config(name));
            if (defaults.get(setting.key) == null
                    || setting.fault(defaults, value).isPresent()) {
                throw refused("%s with %s=%s, which it needs".formatted(name, setting.key, value), reason);
            }
        }
        LOG.debug("The topic {} does without {}={}: {}", name, setting.key, value, Text.printable(reason));
    }

    private Optional<String> refusal(List<TopicSetting> settings) {
        try {
            Connection.await(dryRun(settings).all());
            return Optional.empty();
        } catch (ApiException e) {
            if (!isRefusal(e)) {
                throw e;
            }
            return Optional.of(String.valueOf(e.getMessage()));
        }
    }

    private CreateTopicsResult dryRun(List<TopicSetting> settings) {
        return admin.createTopics(List.of(with(settings)), new CreateTopicsOptions().validateOnly(true));
    }

    private NewTopic with(List<TopicSetting> settings) {
        return new NewTopic(name, partitions, (short) copies)
                .configs(settings.stream().collect(toMap(setting -> setting.key, wanted::get)));
    }
}
