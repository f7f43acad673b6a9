package io.evenkeel.internal.messaging;

import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;

/**
 * The settings of a pool's topics: what each is created with, and what is accepted on a topic that exists. They are in
 * order of importance, because the last are given up first where a cluster refuses some.
 */
enum TopicSetting {
    CLEANUP("cleanup.policy", Need.REQUIRED, String::equals, "which would lose records"),
    RECORD_SIZE("max.message.bytes", Need.REQUIRED, TopicSetting::fitsEveryJob, "which the largest jobs do not fit"),
    IN_SYNC("min.insync.replicas", Need.ADVISED, TopicSetting::atLeast, "so one broker's failure can lose records"),
    RETENTION("retention.ms", Need.ADVISED, TopicSetting::atLeast, "so records may go before they are read"),
    RETENTION_SIZE("retention.bytes", Need.ADVISED, TopicSetting::atLeast, "so records may go before they are read"),
    UNCLEAN_ELECTION(
            "unclean.leader.election.enable",
            Need.ADVISED,
            String::equalsIgnoreCase,
            "so a broker that has fallen behind can take over and lose records"),
    DELETIONS(
            "delete.retention.ms",
            Need.ADVISED,
            TopicSetting::atLeast,
            "so a gateway that has been cut off may miss deletions, and bring old jobs back"),
    /** Retention then follows the broker's clock, and a writer's wrong clock cannot get its records refused. */
    TIMESTAMPS("message.timestamp.type"),
    /** Only closed segments are compacted or removed, and a gateway that starts reads all the rest of the ledger. */
    SEGMENT_SIZE("segment.bytes"),
    SEGMENT_AGE("segment.ms");

    private static final int STEP_BYTES = 128 << 20;
    private static final int OUTPUT_BYTES = 256 << 20;
    private static final int SEGMENT_BYTES = 64 << 20;

    /**
     * The progress topic has small segments, because a gateway reads a whole partition of it before it reassigns a lost
     * node's slots.
     */
    private static final int PROGRESS_SEGMENT_BYTES = 8 << 20;

    private static final long UNLIMITED = -1;

    /** What a gateway does when an existing topic has a worse value than the wanted one. */
    enum Need {
        /** It stops. Making a setting required stops pools whose topics were made without it. */
        REQUIRED,
        /** It warns. */
        ADVISED,
        /** Nothing: the setting only saves time or space. */
        OPTIONAL
    }

    final String key;
    final Need need;

    @SuppressWarnings("ImmutableEnumChecker") // Each is a pure function of the value found and the value wanted.
    private final BiPredicate<String, String> suffices;

    private final String harm;

    TopicSetting(String key) {
        this(key, Need.OPTIONAL, (found, wanted) -> true, "");
    }

    TopicSetting(String key, Need need, BiPredicate<String, String> suffices, String harm) {
        this.key = key;
        this.need = need;
        this.suffices = suffices;
        this.harm = harm;
    }

    /** Those that apply to the topic, each with its value, in order of importance. */
    static Map<TopicSetting, String> wanted(Topic<?> topic, int copies) {
        Map<TopicSetting, String> wanted = new EnumMap<>(TopicSetting.class);
        wanted.put(CLEANUP, topic.compacted() ? "compact" : "delete");
        wanted.put(
                RECORD_SIZE, String.valueOf(topic.carriesFeedRecords() ? 2 * Topic.RECORD_BYTES : Topic.RECORD_BYTES));
        wanted.put(IN_SYNC, String.valueOf(Copies.inSync(copies)));
        wanted.put(UNCLEAN_ELECTION, "false");
        wanted.put(TIMESTAMPS, "LogAppendTime");
        if (topic.compacted()) {
            wanted.put(DELETIONS, String.valueOf(Topic.DELETIONS_KEPT.toMillis()));
        } else {
            wanted.put(RETENTION, String.valueOf(topic.retention().toMillis()));
            wanted.put(RETENTION_SIZE, String.valueOf(partitionBytes(topic)));
            wanted.put(SEGMENT_AGE, String.valueOf(topic.retention().toMillis()));
        }
        if (topic.compacted() || partitionBytes(topic) != UNLIMITED) {
            wanted.put(
                    SEGMENT_SIZE,
                    String.valueOf(topic.equals(Topic.PROGRESS) ? PROGRESS_SEGMENT_BYTES : SEGMENT_BYTES));
        }
        return wanted;
    }

    /** What is wrong with the value in a topic's configuration. A value that the cluster does not show passes. */
    Optional<String> fault(Config config, String wanted) {
        return Optional.ofNullable(config.get(key))
                .map(ConfigEntry::value)
                .filter(found -> !suffices.test(found, wanted))
                .map(found -> "%s=%s, %s; it %s be %s"
                        .formatted(key, found, harm, need == Need.REQUIRED ? "must" : "should", wanted));
    }

    private static long partitionBytes(Topic<?> topic) {
        if (topic.equals(Topic.OUTPUT)) {
            return OUTPUT_BYTES;
        }
        return topic.growsWithSteps() ? STEP_BYTES : UNLIMITED;
    }

    /**
     * Accepts any limit that fits the largest job, even if it is below the wanted value. With such a limit, the largest
     * records of a feed are given up.
     */
    private static boolean fitsEveryJob(String found, String wanted) {
        return atLeast(found, String.valueOf(Topic.RECORD_BYTES));
    }

    private static boolean atLeast(String found, String wanted) {
        // As an unsigned number, the -1 that stands for no limit is the largest.
        return Long.compareUnsigned(Long.parseLong(found), Long.parseLong(wanted)) >= 0;
    }
}
