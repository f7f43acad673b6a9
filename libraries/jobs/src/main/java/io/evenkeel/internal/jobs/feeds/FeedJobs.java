package io.evenkeel.internal.jobs.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.IntStream;

/** How a feed's record becomes a job. */
public final class FeedJobs {
    private static final String COST = "evenkeel.cost";
    private static final String KIND = "evenkeel.kind";
    private static final String PRIORITY = "evenkeel.priority";
    /** Leaves room in a name for a key, or a partition and an offset. */
    private static final int MAX_TOPIC_LENGTH = 120;

    private static final int MAX_PLAIN_KEY_BYTES = 64;
    private static final int MAX_HINT_BYTES = 1024;

    private FeedJobs() {}

    /**
     * Returns the part of a job's id that identifies its record. {@code generation} counts how often the partition's
     * offsets have been repeated, after a seek or a loss of records.
     */
    public static String placeOf(int partition, long offset, int generation) {
        return partition + "-" + offset + (generation == 0 ? "" : "-" + generation);
    }

    public static String id(String feed, String place) {
        return shortened(feed) + "-" + place;
    }

    /**
     * Throws {@link IllegalArgumentException} if the record is too large, or has a header of ours that is not valid.
     */
    public static Job job(FeedSpec feed, String id, FeedRecord record, long maxBytes) {
        record.setReplies(feed.getReplies().orElse(null));
        record.setDeadLetters(feed.getDeadLetters().orElse(null));
        record.setKeepsResult(feed.getKeepsResults());
        if (JobRules.bytesOf(record) > maxBytes) {
            throw new IllegalArgumentException(
                    "it has %d bytes, beyond the %d that the pool's ledger and assignments can carry"
                            .formatted(JobRules.bytesOf(record), maxBytes));
        }
        Job job = JobRules.shallowCopy(feed.getTemplate());
        job.setId(id);
        for (FeedHeader header : record.getHeaders()) {
            try {
                applyHeader(header, job);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(
                        "its header " + header.getName() + " is not valid: " + e.getMessage(), e);
            }
        }
        if (feed.getOrdered()) {
            record.getKey().ifPresent(key -> job.setOrderKey(shortened(feed.getTopic()) + nameOf(key)));
        }
        job.setRecord(record);
        JobRules.shareNames(job);
        return job;
    }

    private static void applyHeader(FeedHeader header, Job job) {
        switch (header.getName()) {
            case COST -> job.setCost(Durations.parseOrMillis(text(header)).toMillis());
            case KIND -> job.setKind(Text.requireName("the kind", text(header)));
            case PRIORITY -> job.setPriority(whole(text(header)));
            default -> {}
        }
    }

    private static String text(FeedHeader header) {
        return header.getValue()
                .filter(value -> value.remaining() <= MAX_HINT_BYTES)
                .map(value -> UTF_8.decode(value.duplicate()).toString().strip())
                .orElseThrow(
                        () -> new IllegalArgumentException("it must be text of at most " + MAX_HINT_BYTES + " bytes"));
    }

    private static int whole(String text) {
        if (!text.matches("[-+]?\\d{1,9}")) {
            throw new IllegalArgumentException(Text.quote(text) + " is not a whole number");
        }
        return Integer.parseInt(text);
    }

    /**
     * Returns the part of an order key that stands for a record's key: {@code /} and the key if it is short and
     * printable, or else {@code #} and a digest. No topic's name contains either separator.
     */
    private static String nameOf(ByteBuffer key) {
        boolean plain = key.remaining() <= MAX_PLAIN_KEY_BYTES
                && IntStream.range(key.position(), key.limit())
                        .allMatch(at -> key.get(at) >= ' ' && key.get(at) <= '~');
        return plain ? "/" + UTF_8.decode(key.duplicate()) : "#" + digest(key);
    }

    private static String shortened(String topic) {
        return topic.length() <= MAX_TOPIC_LENGTH
                ? topic
                : topic.substring(0, MAX_TOPIC_LENGTH / 2) + "~" + digest(UTF_8.encode(topic));
    }

    private static String digest(ByteBuffer bytes) {
        byte[] copy = new byte[bytes.remaining()];
        bytes.duplicate().get(copy);
        return UUID.nameUUIDFromBytes(copy).toString();
    }
}
