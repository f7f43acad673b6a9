package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.schemas.PartitionProgress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One write of a holder's: the replies and dead letters of some records, and the progress that counts them as ended.
 *
 * @param outcomes in the order in which the records ended
 * @param progress by its key in the progress topic
 * @param transactional false if the commit has no outcomes and need not prove that the holder is unfenced. A plain
 *     write is then enough, and is several times quicker
 */
public record Commit<R>(List<Outcome<R>> outcomes, Map<String, PartitionProgress> progress, boolean transactional) {
    static final String SKIPPED = "an operator skipped it";

    /**
     * What became of a record.
     *
     * @param generation tells it from an earlier record, or an earlier run of itself, at the same offset
     * @param failure why it was given up, if it was
     */
    public record Outcome<R>(
            R record,
            int generation,
            @Nullable ByteBuffer reply,
            @Nullable String failure) {}
}
