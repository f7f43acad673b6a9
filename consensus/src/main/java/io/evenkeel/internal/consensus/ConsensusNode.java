package io.evenkeel.internal.consensus;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.graph.Neighbourhood;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.jspecify.annotations.Nullable;

/**
 * One node through one step: messages in, messages and an outcome out.
 *
 * <p>The node sends round k, waits for round k of every in-neighbour, and advances. Messages may come late, early or
 * more than once without changing the result; one that never comes leaves the node waiting, and it is the caller who
 * decides how long. Not thread-safe.
 */
public final class ConsensusNode {
    /** Each pass narrows the bracket around the level about tenfold, so this is never reached by honest nodes. */
    private static final int MAX_PASSES = 32;

    private static final int VOTES_KEPT = 64;

    /** Where a finished vote put the level, for display. */
    public record Bracket(int round, long low, OptionalLong high) {}

    private final Deque<Bracket> votes = new ArrayDeque<>(0);
    private final StepRules rules;
    private final Neighbourhood place;
    private final NodeInput input;
    private final Consumer<RoundMessage> outbox;
    private final int[] recipients;
    private final UniformRandomProvider random;
    private final BitSet awaited = new BitSet();

    /** By round, then by sender. A neighbour can be ahead by at most the diameter, which bounds this. */
    private final Map<Integer, Map<Integer, RoundMessage>> early = new HashMap<>();

    private @Nullable Pass pass;
    private @Nullable Outcome outcome;
    private int round;

    private ConsensusNode(StepRules rules, Neighbourhood place, NodeInput input, Consumer<RoundMessage> outbox) {
        this.rules = rules;
        this.place = place;
        this.input = input;
        this.outbox = outbox;
        recipients = rules.split().recipients(place);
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

    /** Takes a message of this step. One that is stale, repeated or not from an in-neighbour is dropped. */
    public void receive(RoundMessage message) {
        int lead = message.round() - round;
        if (outcome != null || lead < 0 || lead > rules.diameter()) {
            return;
        }
        if (lead > 0) {
            if (place.indexOfInNeighbour(message.sender()) >= 0) {
                early.computeIfAbsent(message.round(), unused -> new HashMap<>())
                        .putIfAbsent(message.sender(), message);
            }
            return;
        }
        try {
            absorb(message);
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

    /** The ranks of the in-neighbours whose message for the current round is missing. */
    public List<Integer> waitingFor() {
        return awaited.stream().mapToObj(index -> place.in()[index]).toList();
    }

    private void beginRound() {
        round++;
        awaited.set(0, place.in().length);
        outbox.accept(pass().send(place.rank(), round, recipients, random));
        Map<Integer, RoundMessage> held = early.remove(round);
        if (held != null) {
            held.values().forEach(this::absorb);
        }
    }

    private void absorb(RoundMessage message) {
        int neighbour = place.indexOfInNeighbour(message.sender());
        if (neighbour < 0 || !awaited.get(neighbour)) {
            return;
        }
        int share = Arrays.binarySearch(message.recipients(), place.rank());
        if (share >= 0 && pass().fits(message)) {
            awaited.clear(neighbour);
            pass().receive(message, share);
        }
    }

    private void advance() {
        while (outcome == null && awaited.isEmpty()) {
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
