package io.evenkeel.internal.scheduling.step;

import java.util.Arrays;

/** How long steps, commits and plans have lately taken, and the spans of time that follow from that. */
public final class StepTimings {
    /**
     * How many pauses may be put off after an idle spell. The first steps then follow each other at once, since the
     * workloads may need a few steps to catch up.
     */
    private static final int PAUSES_PUT_OFF = 3;

    /** An order waits for one commit and goes out with the next, and its report takes about as long again. */
    private static final int COMMITS_PER_ROUND_TRIP = 3;

    private static final int ROUND_TRIPS_OF_LEAD = 4;
    private static final long MIN_LEAD_MS = 400;
    private static final int STEPS_OF_SILENCE = 3;

    /** Above the usual pauses of a garbage collector. */
    private static final long MIN_SILENCE_MS = 250;

    /**
     * The last few durations of one operation. They start as zeros, so that the first few, which are slow, do not set
     * the median.
     */
    private static final class Recent {
        private static final int KEPT = 8;

        private final long[] millis = new long[KEPT];
        private int next;
        long last;
        long median;
        long slowest;

        void add(long durationMs) {
            last = durationMs;
            millis[next] = durationMs;
            next = (next + 1) % KEPT;
            long[] sorted = millis.clone();
            Arrays.sort(sorted);
            median = sorted[KEPT / 2];
            slowest = sorted[KEPT - 1];
        }
    }

    private final Recent steps = new Recent();
    private final Recent commits = new Recent();
    private long planMs;

    /** When the pauses between steps would be over, including those that have been put off. */
    private long restedAt = Long.MIN_VALUE / 2;

    void onAgreed(long durationMs, long now) {
        steps.add(durationMs);
        restedAt = Math.min(Math.max(now, restedAt + durationMs), now + PAUSES_PUT_OFF * restMs()) + restMs();
    }

    public void onCommitted(long durationMs) {
        commits.add(durationMs);
    }

    /** Takes the least time between plans that the pool's size allows. */
    public void onPlanned(long periodMs) {
        planMs = periodMs;
    }

    /** When the step after one that agreed may open. After a lull, that is at once. */
    long nextStepAt() {
        return restedAt - PAUSES_PUT_OFF * restMs();
    }

    /** The median duration of recent steps. */
    public long stepMs() {
        return steps.median;
    }

    /**
     * The pause between steps, which keeps steps to about half of the time at most. It is as long as the last step, or
     * as the median step if that is shorter.
     */
    long restMs() {
        return Math.min(steps.last, steps.median);
    }

    /** The expected time from a node's report until the node has the gateway's answer. */
    public long roundTripMs() {
        return COMMITS_PER_ROUND_TRIP * commits.median + planMs;
    }

    /** How far ahead work must be bound to keep the cores fed. */
    public long leadMs() {
        return Math.max(MIN_LEAD_MS, ROUND_TRIPS_OF_LEAD * roundTripMs());
    }

    /** How long a round may last before a neighbour is taken for silent. */
    long silenceMs() {
        return Math.max(MIN_SILENCE_MS, STEPS_OF_SILENCE * steps.slowest);
    }
}
