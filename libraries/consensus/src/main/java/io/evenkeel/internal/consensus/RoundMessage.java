package io.evenkeel.internal.consensus;

/**
 * All that one node says in one round, to all its out-neighbours at once. Nobody changes its arrays once it is sent.
 *
 * <p>A pass runs one averaging for each of its cut-offs, side by side. Each is a <em>lane</em>.
 *
 * @param sender the sender's rank
 * @param pass from 1
 * @param round from 1, counted through all passes
 * @param recipients ranks in ascending order; the sender is among them if it keeps a share
 * @param shares of mass and tokens (y and z)
 * @param extremes the occupancies of {@link Cutoffs#survey}, and then the lanes of each vote in flight (m and M)
 */
@SuppressWarnings("ArrayRecordComponent") // Flat arrays keep a round free of allocation per edge.
public record RoundMessage(int sender, int pass, int round, int[] recipients, Shares shares, Extremes extremes) {

    /** For each lane, all the mass that the sender held. */
    public long[] mass() {
        return shares.massByLane(recipients.length);
    }

    /** For each lane, all the tokens that the sender held. */
    public long[] tokens() {
        return shares.tokensByLane(recipients.length);
    }
}
