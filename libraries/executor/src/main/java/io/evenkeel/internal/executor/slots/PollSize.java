package io.evenkeel.internal.executor.slots;

/**
 * Decides how many records a poll hands out. All keys of a poll wait until the whole batch is done, so a poll is kept
 * to about 20 ms of work.
 *
 * <p>That rule alone would starve a loop with a fixed cost per poll, such as one that writes each batch to a database:
 * it would look slow, and be given one record at a time for ever. So while there is a backlog, a loop is now and then
 * given a <i>trial</i> poll of four times as many records. If several trials in a row take far less than four times as
 * long, the loop has a fixed cost, and polls grow until that cost is a small part of their time.
 */
final class PollSize {
    static final double WORK_MS = 20;

    private static final int TRIAL_FACTOR = 4;
    private static final int TRIALS_IN_A_ROW = 4;
    /** A poll may take this many times its fixed cost. */
    private static final int FIXED_COSTS = 4;
    /** The polls between two series of trials, which double while the series find nothing. */
    private static final int FIRST_GAP = 8;

    private static final int MAX_GAP = 4096;

    /**
     * The threshold above which poll times count as unsteady, for the moving average of {@code |a − b| ÷ (a + b)} over
     * successive polls of equal size. Such polls spend their time mostly on their records, and a trial would only make
     * quick keys wait behind a slow one. So each counts only {@code WEIGHT_OF_UNSTEADY} towards the next trial.
     */
    private static final double UNSTEADY = 0.3;

    private static final double WEIGHT_OF_UNSTEADY = 1 / 64.0;
    private static final int POLLS_AVERAGED = 16;

    /** One poll of a consumer that has come back for more. A trial is compared with the poll before it. */
    record Sample(int records, long millis, boolean trial) {
        static final Sample NONE = new Sample(0, 0, false);
    }

    /** No poll is more than four times as large as one that has been timed. */
    private int ceiling = 1;

    private double fixedMs;
    private int gap = FIRST_GAP;
    private double pollsUntilTrial = FIRST_GAP;
    private double unsteadiness = 2 * UNSTEADY;
    private int successes;
    private double leastFixedMs;

    int usual(double meanMs) {
        return (int) Math.max(1, Math.min(ceiling, Math.max(WORK_MS, FIXED_COSTS * fixedMs) / meanMs));
    }

    /**
     * Returns the size of a trial that is to follow a consumer's last poll, or 0 for none.
     *
     * @param available the records that this poll could have without leaving other consumers short
     */
    int takeTrial(Sample last, long available) {
        long size = (long) TRIAL_FACTOR * last.records();
        if (pollsUntilTrial > 0 || last.trial() || size == 0 || size > available) {
            return 0;
        }
        // If the trial is cut short and so proves nothing, the next follows after the usual gap.
        pollsUntilTrial = gap;
        return (int) size;
    }

    void onTimed(Sample before, Sample poll) {
        ceiling = Math.max(ceiling, TRIAL_FACTOR * poll.records());
        if (poll.records() == before.records() && poll.millis() + before.millis() > 0) {
            double difference = (double) Math.abs(poll.millis() - before.millis()) / (poll.millis() + before.millis());
            unsteadiness += (difference - unsteadiness) / POLLS_AVERAGED;
        }
        pollsUntilTrial = Math.max(0, pollsUntilTrial - (unsteadiness < UNSTEADY ? 1 : WEIGHT_OF_UNSTEADY));
        if (poll.trial() && poll.records() == TRIAL_FACTOR * before.records()) {
            // Fit time = fixed + records × cost to both polls. The fixed cost cannot exceed either poll's time.
            double fixed = (TRIAL_FACTOR * before.millis() - poll.millis()) / (TRIAL_FACTOR - 1.0);
            onTrial(Math.min(fixed, (double) Math.min(before.millis(), poll.millis())), before.millis());
        }
    }

    private void onTrial(double fixed, long usualMs) {
        boolean success = fixed > usualMs / 2.0;
        leastFixedMs = successes == 0 ? fixed : Math.min(leastFixedMs, fixed);
        successes = success ? successes + 1 : 0;
        if (successes == TRIALS_IN_A_ROW) {
            fixedMs = leastFixedMs;
            successes = 0;
        }
        if (successes > 0) {
            pollsUntilTrial = 0;
        } else {
            gap = Math.min(MAX_GAP, 2 * gap);
            pollsUntilTrial = gap;
        }
    }
}
