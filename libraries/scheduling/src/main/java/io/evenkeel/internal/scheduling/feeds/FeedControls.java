package io.evenkeel.internal.scheduling.feeds;

import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Backoff;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The operators' controls on each feed, such as a pause or records to skip. They are in the ledger, and so apply
 * whichever gateway is active.
 */
public final class FeedControls {
    /** The most unread records of one feed that may be marked to be skipped. */
    public static final int MAX_SKIPS = 1000;

    private final Map<String, FeedEntry> byName;
    private final Outbox outbox;

    public FeedControls(PoolState state, Outbox outbox) {
        byName = state.feeds();
        this.outbox = outbox;
    }

    public boolean isPaused(String feed) {
        FeedEntry entry = byName.get(feed);
        return entry != null && entry.getPaused();
    }

    public void setPaused(String feed, boolean paused) {
        change(feed, entry -> entry.setPaused(paused));
    }

    /**
     * Stores the feed's backoff in the ledger, because the feed's jobs may outlive the gateways that declared the feed.
     */
    public void adoptBackoff(FeedSpec feed) {
        change(feed.getTopic(), entry -> {
            entry.setFirstBackoffMs(feed.getFirstBackoffMs());
            entry.setLongestBackoffMs(feed.getLongestBackoffMs());
        });
    }

    public Backoff backoffOf(Job job) {
        return job.getRecord()
                .map(record -> byName.get(record.getTopic()))
                .map(entry -> new Backoff(entry.getFirstBackoffMs(), entry.getLongestBackoffMs()))
                .orElse(Backoff.DEFAULT);
    }

    /** Marks a record that has not been read yet, so that it will be skipped. */
    public void addSkip(String feed, Position record) {
        change(
                feed,
                entry -> entry.setSkips(Stream.concat(entry.getSkips().stream(), Stream.of(record))
                        .distinct()
                        .limit(MAX_SKIPS)
                        .toList()));
    }

    /**
     * Returns whether this record was marked to be skipped. It also drops the partition's marks up to this offset,
     * since a marked offset may have no record.
     */
    public boolean takeSkip(FeedRecord record) {
        boolean marked = skipsOf(record.getTopic(), record.getPartition()).contains(record.getOffset());
        dropSkipsBelow(record.getTopic(), record.getPartition(), record.getOffset() + 1);
        return marked;
    }

    /** The marked offsets of one partition. */
    public List<Long> skipsOf(String feed, int partition) {
        FeedEntry entry = byName.get(feed);
        return entry == null || entry.getSkips().isEmpty()
                ? List.of()
                : entry.getSkips().stream()
                        .filter(skip -> skip.getPartition() == partition)
                        .map(Position::getOffset)
                        .toList();
    }

    public void dropSkipsBelow(String feed, int partition, long offset) {
        if (skipsOf(feed, partition).stream().anyMatch(skip -> skip < offset)) {
            change(
                    feed,
                    entry -> entry.setSkips(entry.getSkips().stream()
                            .filter(skip -> skip.getPartition() != partition || skip.getOffset() >= offset)
                            .toList()));
        }
    }

    /** A feed that changes its kind gets another name, and keeps its pause and its marks. */
    public void rename(String from, String to) {
        FeedEntry before = byName.get(from);
        if (before != null) {
            change(to, entry -> {
                entry.setPaused(before.getPaused());
                entry.setSkips(before.getSkips());
            });
            change(from, entry -> {
                entry.setPaused(false);
                entry.setSkips(List.of());
            });
        }
    }

    /** The feed's position has been moved, and its jobs up to this number are to be withdrawn. */
    public void onSeek(String feed, long lastJob) {
        change(feed, entry -> {
            entry.setSkips(List.of());
            entry.setWithdrawnUpTo(lastJob);
        });
    }

    /** Whether the job was made before a seek whose withdrawals are not over. */
    public boolean isStale(JobEntry job) {
        return job.getJob()
                .getRecord()
                .map(record -> byName.get(record.getTopic()))
                .filter(entry -> job.getSequence() <= entry.getWithdrawnUpTo())
                .isPresent();
    }

    public boolean hasStaleJobs() {
        return byName.values().stream().anyMatch(entry -> entry.getWithdrawnUpTo() > 0);
    }

    public void onAllWithdrawn() {
        List.copyOf(byName.keySet()).forEach(feed -> change(feed, entry -> entry.setWithdrawnUpTo(0)));
    }

    private void change(String feed, Consumer<FeedEntry> change) {
        FeedEntry before = requireNonNullElseGet(
                byName.get(feed), () -> FeedEntry.newBuilder().setTopic(feed).build());
        FeedEntry after = JobRules.shallowCopy(before, new FeedEntry());
        change.accept(after);
        if (!after.equals(before)) {

            outbox.put(after);
        }
    }
}
