package io.evenkeel.internal.consensus;

import io.evenkeel.internal.consensus.graph.Ranks;
import java.util.Arrays;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/** One node's mass, tokens and votes through one pass. It assumes that it is fed each round's messages exactly once. */
final class Pass {
    private final StepRules rules;
    private final Cutoffs cutoffs;
    private final int number;
    private final int lanes;
    private final int voteSlots;
    private final long[] mass;
    private final long[] tokens;
    private final Extremes extremes;
    private int rounds;

    /**
     * Sets the node's initial mass and tokens (step 2 of the paper's initialisation). In a lane that does not admit the
     * node, it contributes only its arrivals, and no tokens.
     */
    Pass(StepRules rules, Cutoffs cutoffs, int number, NodeInput input) {
        this.rules = rules;
        this.cutoffs = cutoffs;
        this.number = number;
        lanes = cutoffs.lanes();
        voteSlots = (int) Quantities.ceilDiv(rules.diameter(), rules.votePeriod());
        extremes = Extremes.blank(cutoffs.surveySlots() + voteSlots * lanes);
        cutoffs.survey(input, extremes);
        mass = new long[lanes];
        tokens = new long[lanes];
        long scale = Math.multiplyExact(rules.resolution(), rules.tokenFactor());
        for (int lane = 0; lane < lanes; lane++) {
            boolean admitted = cutoffs.admits(lane, input);
            mass[lane] = Math.multiplyExact(scale, Math.addExact(input.arrivals(), admitted ? input.occupied() : 0));
            tokens[lane] = admitted ? Math.multiplyExact(rules.tokenFactor(), input.capacity()) : 0;
        }
    }

    int lanes() {
        return lanes;
    }

    int number() {
        return number;
    }

    boolean atRoundLimit() {
        return rounds >= rules.roundLimit();
    }

    /**
     * Builds this round's message: starts a vote if one is due, and gives away everything but the node's own share (the
     * paper's steps 1, 2 and 5).
     */
    RoundMessage send(int rank, int round, int[] recipients, UniformRandomProvider random) {
        if (rounds % rules.votePeriod() == 0) {
            Vote vote = voteStartedAfter(rounds);
            for (int lane = 0; lane < lanes; lane++) {
                vote.cast(lane, mass[lane], tokens[lane]);
            }
        }
        rounds++;

        Shares shares = rules.split().share(mass, tokens, recipients.length, random);
        Arrays.fill(mass, 0);
        Arrays.fill(tokens, 0);
        int self = Ranks.indexOf(recipients, rank);
        if (self >= 0) {
            shares.credit(self, recipients.length, mass, tokens);
        }
        return new RoundMessage(rank, number, round, recipients, shares, extremes.copy());
    }

    /** Whether the message was made under the same rules and cut-offs, as far as its shape can tell. */
    boolean fits(RoundMessage message) {
        return message.pass() == number
                && message.shares().size() == (long) message.recipients().length * lanes
                && extremes.sameShape(message.extremes());
    }

    /**
     * Merges the message's votes, and adds the share of the recipient at {@code index} to what this node holds (the
     * paper's steps 3, 4 and 6).
     */
    void receive(RoundMessage message, int index) {
        extremes.merge(message.extremes());
        message.shares().credit(index, message.recipients().length, mass, tokens);
    }

    /** The vote that has now crossed the whole graph, if one has. Ask once every in-neighbour has been heard. */
    Optional<Vote> finishedVote() {
        int started = rounds - rules.diameter();
        return started >= 0 && started % rules.votePeriod() == 0
                ? Optional.of(voteStartedAfter(started))
                : Optional.empty();
    }

    Verdict judge(Vote vote) {
        return cutoffs.judge(vote, extremes);
    }

    private Vote voteStartedAfter(int pastRounds) {
        return new Vote(extremes, cutoffs.surveySlots() + pastRounds / rules.votePeriod() % voteSlots * lanes);
    }
}
