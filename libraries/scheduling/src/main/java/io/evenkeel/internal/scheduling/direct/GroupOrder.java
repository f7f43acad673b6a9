package io.evenkeel.internal.scheduling.direct;

import io.evenkeel.internal.schemas.FeedSpec;
import java.util.Map;

/**
 * What the active gateway is to do in a direct feed's consumer group. The order may be carried out only once the
 * coordinator's decisions behind it are committed to the ledger.
 *
 * @param view the number of the newest {@link GroupView} that it answers, or 0
 * @param offsets for each partition, the offset below which all records have ended
 * @param handedBack whether no node works on a partition that the view lacks, or that is ending in it
 * @param idle whether the feed has no holder
 * @param leave whether to leave the group, after committing the offsets
 */
public record GroupOrder(
        FeedSpec feed,
        String topicId,
        long view,
        Map<Integer, Long> offsets,
        boolean handedBack,
        boolean idle,
        boolean leave) {}
