package io.evenkeel.internal.node;

import io.evenkeel.internal.consensus.ConsensusNode;
import io.evenkeel.internal.consensus.Extremes;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.RoundMessage;
import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.LongList;
import io.evenkeel.internal.schemas.Rules;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.VoteRange;
import java.util.Arrays;
import java.util.List;

/** Converts between the records on the topics and the consensus module's own types. */
public final class Wire {
    private Wire() {}

    /** Throws {@link IllegalArgumentException} if they are not rules that this version can follow. */
    public static StepRules rules(Rules rules) {
        Split split =
                switch (rules.getSplit()) {
                    case EVEN -> Split.EVEN;
                    case RANDOM -> Split.RANDOM;
                    case UNKNOWN ->
                        throw new IllegalArgumentException("the step's split rule is unknown to this version");
                };
        return new StepRules(
                rules.getSeed(),
                rules.getResolution(),
                rules.getTokenFactor(),
                split,
                rules.getDiameter(),
                rules.getVotePeriod(),
                rules.getTolerance(),
                rules.getRoundLimit(),
                rules.getLevelHint());
    }

    public static Neighbourhood place(Arrivals arrivals) {
        return new Neighbourhood(
                arrivals.getRank(), ints(arrivals.getInNeighbours()), ints(arrivals.getOutNeighbours()));
    }

    public static RoundMessage message(Exchange exchange) {
        return new RoundMessage(
                exchange.getSender(),
                exchange.getPass(),
                exchange.getRound(),
                ranks(LongList.toArray(exchange.getRecipients())),
                LongList.toArray(exchange.getMass()),
                LongList.toArray(exchange.getTokens()),
                new Extremes(LongList.toArray(exchange.getVoteLows()), LongList.toArray(exchange.getVoteHighs())),
                new Extremes(
                        LongList.toArray(exchange.getOccupancyLows()), LongList.toArray(exchange.getOccupancyHighs())));
    }

    /** All of an allocation that follows from the consensus. */
    public static Allocation allocation(NodeInput input, Outcome.Agreed agreed, long resolution) {
        Allocation allocation = new Allocation();
        allocation.setWorkload(agreed.workload());
        allocation.setLevel(agreed.level());
        allocation.setResolution(resolution);
        allocation.setCapacity(input.capacity());
        allocation.setOccupied(input.occupied());
        allocation.setArrivals(input.arrivals());
        allocation.setRounds(agreed.rounds());
        allocation.setPasses(agreed.passes());
        return allocation;
    }

    public static Exchange exchange(long step, RoundMessage message) {
        long[] recipients = new long[message.recipients().length];
        Arrays.setAll(recipients, index -> message.recipients()[index]);
        return new Exchange(
                step,
                message.pass(),
                message.round(),
                message.sender(),
                new LongList(recipients),
                new LongList(message.mass()),
                new LongList(message.tokens()),
                new LongList(message.votes().least()),
                new LongList(message.votes().greatest()),
                new LongList(message.occupancies().least()),
                new LongList(message.occupancies().greatest()));
    }

    static VoteRange vote(ConsensusNode.Bracket bracket) {
        VoteRange range = new VoteRange();
        range.setRound(bracket.round());
        range.setLow(bracket.low());
        range.setHigh(bracket.high().orElse(-1));
        return range;
    }

    private static int[] ints(List<Integer> values) {
        int[] array = new int[values.size()];
        Arrays.setAll(array, values::get);
        return array;
    }

    private static int[] ranks(long[] values) {
        int[] ranks = new int[values.length];
        Arrays.setAll(ranks, index -> (int) values[index]);
        return ranks;
    }
}
