package io.evenkeel.internal.scheduling.logs;

/**
 * One partition as Kafka has it, in answer to a {@link Question}.
 *
 * @param topicId the topic's id, read after the offsets were looked up; empty where the brokers give none
 * @param end the end offset, which includes the records of open transactions
 * @param leaderEpoch that of its present leader, or -1
 * @param found the first offset whose timestamp is at least the one that was asked for, or else the end
 */
public record Log(String topicId, long start, long end, int leaderEpoch, long found) {
    /** Answers a question that asks for the end alone. */
    public static Log endingAt(long end) {
        return new Log("", 0, end, Bookmark.NO_EPOCH, end);
    }
}
