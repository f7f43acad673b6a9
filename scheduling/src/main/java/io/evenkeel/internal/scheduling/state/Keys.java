package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.schemas.Suspicion;

/** The keys of the ledger topic. */
public final class Keys {
    static final String CHECKPOINT = "checkpoint";
    static final String DEMAND = "demand";
    static final String STEP = "step/";
    public static final String JOB = "job/";
    static final String TASK = "task/";
    static final String DRAIN = "drain/";
    static final String KIND = "kind/";
    public static final String QUEUE = "queue/";
    static final String SUSPICION = "suspicion/";
    static final String DELIVERY = "delivery/";
    static final String BATCH = "batch/";
    static final String FEED = "feed/";
    static final String DIRECT = "direct/";
    static final String LEASES = "leases/";

    private Keys() {}

    /** Whether a gateway could have written this key. */
    public static boolean isKnown(String key) {
        return key.startsWith(JOB)
                || key.startsWith(TASK)
                || key.startsWith(STEP)
                || key.startsWith(DRAIN)
                || key.startsWith(KIND)
                || key.startsWith(QUEUE)
                || key.startsWith(SUSPICION)
                || key.startsWith(DELIVERY)
                || key.startsWith(BATCH)
                || key.startsWith(FEED)
                || key.startsWith(DIRECT)
                || key.startsWith(LEASES)
                || key.equals(CHECKPOINT)
                || key.equals(DEMAND);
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

    /** No node's id has a tab. */
    static String of(Suspicion suspicion) {
        return SUSPICION + suspicion.getNode() + '\t' + suspicion.getKind();
    }
}
