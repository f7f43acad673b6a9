package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.internal.schemas.UsageEntry;
import java.util.Set;

/** The keys of the ledger topic. */
public final class Keys {
    static final String CHECKPOINT = "checkpoint";
    static final String DEMAND = "demand";
    static final String STEP = "step/";
    public static final String JOB = "job/";
    static final String TASK = "task/";
    static final String END = "end/";
    static final String DRAIN = "drain/";
    static final String KIND = "kind/";
    public static final String QUEUE = "queue/";
    static final String SUSPICION = "suspicion/";
    static final String DELIVERY = "delivery/";
    static final String BATCH = "batch/";
    static final String FEED = "feed/";
    static final String DIRECT = "direct/";
    static final String LEASES = "leases/";
    static final String SCHEDULE = "schedule/";
    static final String SCHEDULE_PROGRESS = "schedule-progress/";
    static final String USAGE = "usage/";

    private static final Set<String> SUMMARIES = Set.of(CHECKPOINT, DEMAND, STEP, DIRECT, LEASES);
    private static final Set<String> OTHERS = Set.of(
            JOB, TASK, END, DRAIN, KIND, QUEUE, SUSPICION, DELIVERY, BATCH, FEED, SCHEDULE, SCHEDULE_PROGRESS, USAGE);

    private Keys() {}

    /** Whether a gateway could have written this key. */
    public static boolean isKnown(String key) {
        String kind = kindOf(key);
        return OTHERS.contains(kind) || isSummary(kind);
    }

    /** Whether entries of this {@link #kindOf kind} are summaries, which {@link PoolState} applies only on commit. */
    static boolean isSummary(String kind) {
        return SUMMARIES.contains(kind);
    }

    /** The constant with which the key begins. */
    static String kindOf(String key) {

        int slash = key.indexOf('/');
        return slash < 0 ? key : key.substring(0, slash + 1);
    }

    static String task(String job, int task) {
        return TASK + task + "/" + job;
    }

    static String delivery(String feed, long number) {
        return DELIVERY + number + "/" + feed;
    }

    static String leases(String feed, int partition) {
        return LEASES + partition + "/" + feed;
    }

    static String of(UsageEntry usage) {
        return USAGE + UsageTable.nameOf(usage.getDay(), usage.getQueue());
    }

    /** The key of a suspicion. A tab can separate its parts, because no node's id contains one. */
    static String of(Suspicion suspicion) {
        return SUSPICION + suspicion.getNode() + '\t' + suspicion.getKind();
    }
}
