package io.evenkeel.internal.gateway.feeds;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Groups;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.FeedStart;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.common.errors.AuthorizationException;

/** Finds where a feed that the pool has never read is to begin. It blocks. Not thread-safe. */
final class FeedStarts {
    private final Connection connection;
    private final Admin admin;

    /** The feeds whose old group was stable and without their topic at the last check. */
    private final Set<String> leftByGroup = new HashSet<>();

    FeedStarts(Connection connection, Admin admin) {
        this.connection = connection;
        this.admin = admin;
    }

    /** Whether the feed's settings alone, with no call to Kafka, say that it starts at the first record. */
    static boolean isAtFirstRecord(FeedSpec feed) {
        return feed.getFromGroup().isEmpty()
                && feed.getLookBackMs().isEmpty()
                && feed.getStart().orElse(null) != FeedStart.LATEST;
    }

    /** Throws {@link EvenkeelException} while the feed cannot begin. */
    Start of(FeedSpec feed) {
        return new Start(inherited(feed), sinceMs(feed));
    }

    /**
     * The timestamp at which the feed begins in a partition that has no group offset: 0 for the first record, or
     * {@code Question.AFTER_ALL} for the end.
     */
    static long sinceMs(FeedSpec feed) {
        return feed.getStart().orElse(null) == FeedStart.LATEST
                ? Question.AFTER_ALL
                : feed.getLookBackMs()
                        .map(span -> Math.max(0, System.currentTimeMillis() - span))
                        .orElse(0L);
    }

    /**
     * Returns the group offsets that a new feed starts from, by partition. Offsets in the feed's own group come first,
     * and then those of its {@code fromGroup}. The pool's group {@code <pool>.feeds} has offsets for a new feed only if
     * the ledger was lost.
     */
    private Map<Integer, Long> inherited(FeedSpec feed) {
        Map<Integer, Long> own;
        try {
            own = offsetsOf(feed.getGroup().orElse(GroupOffsets.group(connection.pool())), feed);
        } catch (AuthorizationException e) {
            own = Map.of();
        }
        String old = feed.getFromGroup().orElse(null);
        if (old == null || !own.isEmpty()) {
            return own;
        }
        // The old group's offsets for the topic are final only once none of its members reads the topic.
        int members = membersOf(old, feed);
        if (members > 0) {
            throw new EvenkeelException("the group %s still has %s; the feed starts once they have stopped"
                    .formatted(Text.quote(old), Plurals.count(members, "member")));
        }
        Map<Integer, Long> offsets = offsetsOf(old, feed);
        if (offsets.isEmpty() && feed.getStart().isEmpty()) {
            throw new EvenkeelException("the group " + Text.quote(old)
                    + " has no offsets for this topic; name another, or none to start at the first record");
        }
        return offsets;
    }

    /**
     * Counts the group's members that may still read the topic. An application may keep using its group for other
     * topics. During a rebalance the future assignment is unknown, so every member counts until two checks in a row
     * find the group stable and without this topic.
     */
    private int membersOf(String group, FeedSpec feed) {
        ConsumerGroupDescription found = Groups.describe(admin, group).orElse(null);
        if (found == null) {
            return 0;
        }
        boolean elsewhere = Groups.isStable(found)
                && found.members().stream()
                        .flatMap(member -> member.assignment().topicPartitions().stream())
                        .noneMatch(partition -> partition.topic().equals(feed.getTopic()));
        if (!elsewhere) {
            leftByGroup.remove(FeedNames.of(feed));
        }
        return elsewhere && !leftByGroup.add(FeedNames.of(feed))
                ? 0
                : found.members().size();
    }

    private Map<Integer, Long> offsetsOf(String group, FeedSpec feed) {
        return GroupOffsets.inTopic(
                Connection.await(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata()),
                feed.getTopic());
    }
}
