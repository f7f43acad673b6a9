package io.evenkeel.internal.scheduling.feeds;

import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.Backoff;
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
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** What operators have said of each feed. It is durable, and so holds for whichever gateway is active. */
public final class FeedControls {
    /** The most unread records of one feed that may be marked to be skipped. */
    public static final int MAX_SKIPS = 1000;

    private final Map<String, FeedEntry> byTopic;
    private final Outbox outbox;

    public FeedControls(PoolState state, Outbox outbox) {
        byTopic = new TreeMap<>(state.feeds());
        this.outbox = outbox;
    }

    public boolean isPaused(String feed) {
        FeedEntry entry = byTopic.get(feed);
        return entry != null && entry.getPaused();
    }

    public void setPaused(String feed, boolean paused) {
        change(feed, entry -> entry.setPaused(paused));
    }

    /** It is kept for the feed's jobs, which may outlive the gateways that were given the feed. */
    public void adoptBackoff(FeedSpec feed) {
        change(feed.getTopic(), entry -> {
            entry.setFirstBackoffMs(feed.getFirstBackoffMs());
            entry.setLongestBackoffMs(feed.getLongestBackoffMs());
        });
    }

    public Backoff backoffOf(Job job) {
        return job.getRecord()
                .map(record -> byTopic.get(record.getTopic()))
                .map(entry -> new Backoff(entry.getFirstBackoffMs(), entry.getLongestBackoffMs()))
                .orElse(Backoff.DEFAULT);
    }

    /** Marks a record that has not been read yet. */
    public void addSkip(String feed, Position record) {
        change(
                feed,
                entry -> entry.setSkips(Stream.concat(entry.getSkips().stream(), Stream.of(record))
                        .distinct()
                        .limit(MAX_SKIPS)
                        .toList()));
    }

    /** Whether this record was marked. The marks up to it in its partition go, for some offsets have no record. */
    public boolean takeSkip(FeedRecord record) {
        FeedEntry entry = byTopic.get(record.getTopic());
        if (entry == null || entry.getSkips().isEmpty()) {
            return false;
        }
        List<Position> left = entry.getSkips().stream()
                .filter(skip -> skip.getPartition() != record.getPartition() || skip.getOffset() > record.getOffset())
                .toList();
        if (left.size() < entry.getSkips().size()) {
            change(record.getTopic(), next -> next.setSkips(left));
        }
        return entry.getSkips().contains(new Position(record.getPartition(), record.getOffset()));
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
                .map(record -> byTopic.get(record.getTopic()))
                .filter(entry -> job.getSequence() <= entry.getWithdrawnUpTo())
                .isPresent();
    }

    public boolean hasStaleJobs() {
        return byTopic.values().stream().anyMatch(entry -> entry.getWithdrawnUpTo() > 0);
    }

    public void onAllWithdrawn() {
        List.copyOf(byTopic.keySet()).forEach(feed -> change(feed, entry -> entry.setWithdrawnUpTo(0)));
    }

    private void change(String feed, Consumer<FeedEntry> change) {
        FeedEntry before = requireNonNullElseGet(
                byTopic.get(feed), () -> FeedEntry.newBuilder().setTopic(feed).build());
        FeedEntry after = JobRules.shallowCopy(before, new FeedEntry());
        change.accept(after);
        if (!after.equals(before)) {
            byTopic.put(feed, after);
            outbox.put(after);
        }
    }
}
