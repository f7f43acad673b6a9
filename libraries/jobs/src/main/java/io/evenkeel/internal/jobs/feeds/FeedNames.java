package io.evenkeel.internal.jobs.feeds;

import io.evenkeel.internal.schemas.FeedSpec;
import java.util.Optional;

/** The names by which gateways and nodes know a feed and its parts. */
public final class FeedNames {
    /** Separates the topic from the group in a feed's name. No topic's name can contain it. */
    private static final char SEPARATOR = '@';

    private FeedNames() {}

    public static boolean isDirect(FeedSpec feed) {
        return feed.getGroup().isPresent();
    }

    /** A feed of jobs is named for its topic, and a direct feed for its topic and its group. */
    public static String of(FeedSpec feed) {
        return feed.getGroup().map(group -> feed.getTopic() + SEPARATOR + group).orElse(feed.getTopic());
    }

    public static String topicOf(String feed) {
        int end = feed.indexOf(SEPARATOR);
        return end < 0 ? feed : feed.substring(0, end);
    }

    /** Empty for a feed of jobs. */
    public static Optional<String> groupOf(String feed) {
        int end = feed.indexOf(SEPARATOR);
        return end < 0 ? Optional.empty() : Optional.of(feed.substring(end + 1));
    }

    public static String transactionalId(String pool, String holder) {
        return pool + ".node." + holder;
    }

    /**
     * Returns the key of a holder's record in the progress topic. The seat is a number that tells the holders of one
     * partition apart. Seats are reused, so compaction keeps a bounded number of records however many holders come and
     * go.
     */
    public static String progressKey(String feed, int partition, int seat) {
        return partition + "/" + seat + "/" + feed;
    }
}
