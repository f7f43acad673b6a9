package io.evenkeel.internal.consensus;

import java.util.Arrays;

/**
 * All that one node says in one round, to all its out-neighbours at once. Nobody changes its arrays once it is sent.
 *
 * <p>A pass runs one averaging for each of its cut-offs, side by side. Each is a <em>lane</em>.
 *
 * @param sender the sender's rank
 * @param pass from 1
 * @param round from 1, counted through all passes
 * @param recipients ranks in ascending order; the sender is among them if it keeps a share
 * @param mass the shares of y, at {@code recipient's index * lanes + lane}
 * @param tokens the shares of z, laid out likewise
 * @param votes the lowest and highest mass per token (m and M), at {@code vote's slot * lanes + lane}
 * @param occupancies the occupancies next to each cut-off; see {@link Cutoffs#survey}
 */
@SuppressWarnings("ArrayRecordComponent") // Flat arrays keep a round free of allocation per edge.
public record RoundMessage(
        int sender,
        int pass,
        int round,
        int[] recipients,
        long[] mass,
        long[] tokens,
        Extremes votes,
        Extremes occupancies) {

    /** A rank's place among the recipients, or a negative number. On the default graph they are nearly always a run. */
    int indexOf(int rank) {
        int guess = recipients.length == 0 ? -1 : rank - recipients[0];
        return guess >= 0 && guess < recipients.length && recipients[guess] == rank
                ? guess
                : Arrays.binarySearch(recipients, rank);
    }
}
