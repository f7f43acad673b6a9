package io.evenkeel.internal.node;

import io.evenkeel.internal.consensus.ConsensusNode;
import io.evenkeel.internal.consensus.Extremes;
import io.evenkeel.internal.consensus.NodeInput;
import io.evenkeel.internal.consensus.Outcome;
import io.evenkeel.internal.consensus.RoundMessage;
import io.evenkeel.internal.consensus.Shares;
import io.evenkeel.internal.consensus.Split;
import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.DeBruijnGraph;
import io.evenkeel.internal.consensus.graph.Graph;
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

    /** Throws {@link IllegalArgumentException} if no graph has such a place. */
    public static Neighbourhood place(Arrivals arrivals) {
        return arrivals.getGraph()
                .map(graph -> new DeBruijnGraph(graph.getSize(), graph.getDegree()).neighbourhood(arrivals.getRank()))
                .orElseGet(() -> new Neighbourhood(
                        arrivals.getRank(), ints(arrivals.getInNeighbours()), ints(arrivals.getOutNeighbours())));
    }

    /** Throws {@link IllegalArgumentException} if no node could have written it. */
    public static RoundMessage message(Exchange exchange) {
        return new RoundMessage(
                exchange.getSender(),
                exchange.getPass(),
                exchange.getRound(),
                ranks(LongList.toArray(exchange.getRecipients())),
                new Shares(LongList.toArray(exchange.getShares())),
                new Extremes(LongList.toArray(exchange.getExtremes())));
    }

    /** Builds an allocation with the fields that follow from the consensus. The caller sets the rest. */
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
        return new Exchange(
                step,
                message.pass(),
                message.round(),
                message.sender(),
                new LongList(spans(message.recipients())),
                new LongList(message.shares().runs()),
                new LongList(message.extremes().pairs()));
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

    /** Each stretch of consecutive ranks as its first rank and its length. The default graph needs one or two. */
    private static long[] spans(int[] ranks) {
        long[] spans = new long[2];
        int length = 0;
        for (int i = 0; i < ranks.length; i++) {
            if (i == 0 || ranks[i] != ranks[i - 1] + 1) {
                spans = length < spans.length ? spans : Arrays.copyOf(spans, 2 * length);
                spans[length] = ranks[i];
                length += 2;
            }
            spans[length - 1]++;
        }
        return Arrays.copyOf(spans, length);
    }

    private static int[] ranks(long[] spans) {
        int count = 0;
        for (int span = 0; span < spans.length; span += 2) {
            if (span + 1 == spans.length || spans[span + 1] < 1 || spans[span + 1] > Graph.MAX_DEGREE - count) {
                throw new IllegalArgumentException("the recipients are malformed");
            }
            count += (int) spans[span + 1];
        }
        int[] ranks = new int[count];
        int index = 0;
        for (int span = 0; span < spans.length; span += 2) {
            for (int offset = 0; offset < spans[span + 1]; offset++) {
                ranks[index++] = (int) spans[span] + offset;
            }
        }
        return ranks;
    }
}
