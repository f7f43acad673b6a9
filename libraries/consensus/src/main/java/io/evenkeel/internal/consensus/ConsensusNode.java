package io.evenkeel.internal.consensus;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.consensus.graph.Ranks;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in one consensus step. It takes its in-neighbours' messages, sends its own, and ends with an
 * {@link Outcome}.
 *
 * <p>The node sends round k, waits for round k of every in-neighbour, and advances. Messages may come late, early or
 * more than once without changing the result; one that never comes leaves the node waiting, and it is the caller who
 * decides how long. Not thread-safe.
 */
public final class ConsensusNode {
    /** Each pass narrows the range that holds the level about tenfold, so correct nodes never reach this limit. */
    private static final int MAX_PASSES = 32;

    private static final int VOTES_KEPT = 64;

    /** The range in which a finished vote placed the level. It is used only for display. */
    public record Bracket(int round, long low, OptionalLong high) {}

    private final Deque<Bracket> votes = new ArrayDeque<>(0);
    private final StepRules rules;
    private final Neighbourhood place;
    private final NodeInput input;
    private final Consumer<RoundMessage> outbox;
    private final int[] recipients;
    private final UniformRandomProvider random;
    /** For each in-neighbour, the last round that was heard from it. */
    private final int[] heard;

    /**
     * Messages that arrived before their round, indexed by {@code round % early.length} and then by in-neighbour; null
     * where there is none. A neighbour can be at most the graph's diameter ahead, in rounds.
     */
    private final RoundMessage[][] early;

    private @Nullable Pass pass;
    private @Nullable Outcome outcome;
    private int round;
    private int missing;

    private ConsensusNode(StepRules rules, Neighbourhood place, NodeInput input, Consumer<RoundMessage> outbox) {
        this.rules = rules;
        this.place = place;
        this.input = input;
        this.outbox = outbox;
        recipients = rules.split().recipients(place);
        heard = new int[place.in().length];
        early = new RoundMessage[rules.diameter() + 1][];
        random = new SplitMix64(StepRules.deriveSeed(rules.seed(), place.rank()));
    }

    /**
     * Starts the node, which sends its first round at once.
     *
     * @param outbox takes each message for the out-neighbours; it must not call back into this node
     */
    public static ConsensusNode start(
            StepRules rules, Neighbourhood place, NodeInput input, Consumer<RoundMessage> outbox) {
        ConsensusNode node = new ConsensusNode(rules, place, input, outbox);
        try {
            node.pass = new Pass(rules, Cutoffs.first(rules), 1, input);
            node.beginRound();
            node.advance();
        } catch (ArithmeticException e) {
            node.failOnOverflow();
        }
        return node;
    }

    /**
     * Takes a message of this step, and returns whether that ended a round or the step. One that is stale, repeated or
     * not from an in-neighbour is dropped.
     */
    public boolean receive(RoundMessage message) {
        int before = round;
        if (outcome != null) {
            return false;
        }
        take(message);
        return outcome != null || round > before;
    }

    private void take(RoundMessage message) {
        int lead = message.round() - round;
        if (lead < 0 || lead > rules.diameter()) {
            return;
        }
        int neighbour = Ranks.indexOf(place.in(), message.sender());
        if (neighbour < 0) {
            return;
        }
        if (lead > 0) {
            hold(neighbour, message);
            return;
        }
        try {
            absorb(neighbour, message);
            advance();
        } catch (ArithmeticException e) {
            failOnOverflow();
        }
    }

    /** Empty while the node is still running. */
    public Optional<Outcome> outcome() {
        return Optional.ofNullable(outcome);
    }

    /** The latest votes. All nodes see the same, so only the node of rank 0 keeps them. */
    public List<Bracket> votes() {
        return List.copyOf(votes);
    }

    /** The round that the node last sent. */
    public int round() {
        return round;
    }

    /** How many in-neighbours are missing in this round. Fewer messages than that cannot end it. */
    public int missing() {
        return missing;
    }

    /** The ranks of the in-neighbours whose message for the current round is missing. */
    public List<Integer> waitingFor() {
        return IntStream.range(0, heard.length)
                .filter(index -> heard[index] < round)
                .mapToObj(index -> place.in()[index])
                .toList();
    }

    private void beginRound() {
        round++;
        missing = heard.length;
        outbox.accept(pass().send(place.rank(), round, recipients, random));
        RoundMessage[] held = early[round % early.length];
        for (int neighbour = 0; held != null && neighbour < held.length; neighbour++) {
            if (held[neighbour] != null) {
                absorb(neighbour, held[neighbour]);
                held[neighbour] = null;
            }
        }
    }

    private void hold(int neighbour, RoundMessage message) {
        int slot = message.round() % early.length;
        if (early[slot] == null) {
            early[slot] = new RoundMessage[place.in().length];
        }
        early[slot][neighbour] = message;
    }

    private void absorb(int neighbour, RoundMessage message) {
        if (heard[neighbour] == round) {
            return;
        }
        int share = Ranks.indexOf(message.recipients(), place.rank());
        if (share >= 0 && pass().fits(message)) {
            heard[neighbour] = round;
            missing--;
            pass().receive(message, share);
        }
    }

    private void advance() {
        while (outcome == null && missing == 0) {
            pass().finishedVote().map(this::judge).ifPresent(this::obey);
            if (outcome == null && pass().atRoundLimit()) {
                fail("pass %d did not settle within its limit of %d rounds"
                        .formatted(pass().number(), rules.roundLimit()));
            }
            if (outcome == null) {
                beginRound();
            }
        }
    }

    private Verdict judge(Vote vote) {
        if (place.rank() == 0) {
            if (votes.size() == VOTES_KEPT) {
                votes.removeFirst();
            }
            votes.add(vote.tightest(pass().lanes(), round));
        }
        return pass().judge(vote);
    }

    private void obey(Verdict verdict) {
        int passes = pass().number();
        if (verdict instanceof Verdict.Level agreed) {
            long level = agreed.level();
            outcome = new Outcome.Agreed(level, input.workloadAt(level, rules.resolution()), round, passes);
        } else if (verdict instanceof Verdict.Refine refine) {
            if (passes == MAX_PASSES) {
                fail("the level was not found within the limit of %d passes".formatted(MAX_PASSES));
            } else {
                pass = new Pass(rules, refine.next(), passes + 1, input);
            }
        }
    }

    private void failOnOverflow() {
        fail("capacities and arrivals overflow this step's limit of %d in all"
                .formatted(Quantities.maxTotalWork(rules.resolution()) / rules.tokenFactor()));
    }

    private void fail(String reason) {
        outcome = new Outcome.Failed(reason);
    }

    private Pass pass() {
        return requireNonNull(pass);
    }
}
