package io.evenkeel.internal.scheduling.direct;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.step.Offer;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.StepRecord;
import io.evenkeel.schemas.Allocation;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Opens steps for one direct feed, and turns their results into moves of slots. It asks for a step while records wait
 * for a core on some node, or while {@link Gathering} could reunite a partition's slots. The gateway brings no work to
 * such a step: each holder brings its own backlog, and other nodes only relay.
 */
final class FeedSteps implements WorkSource {
    private static final int MOVES_RECORDED = 64;

    /**
     * The longest that a step waits for moving slots, which are in no holder's backlog. The limit keeps a stuck move
     * from blocking steps.
     */
    private static final long TRANSIT_MS = 150;

    private static final long FIRST_PAUSE_MS = 20;

    /**
     * The longest pause between steps while at least one holder keeps up. {@code MAX_PAUSE_MS} applies while none does.
     */
    private static final long UNEVEN_PAUSE_MS = 100;

    private static final long MAX_PAUSE_MS = 1000;

    /**
     * A level that amounts to less work than this does not lengthen the pause between steps, because it says little
     * about when the first core will be idle.
     */
    private static final long NEAR_MS = 500;

    private static final long GATHER_PERIOD_MS = 2000;

    private final Supplier<FeedSpec> feed;
    private final Holders holders;
    private final FeedPartitions partitions;
    private final long horizonMs;
    private final LongSupplier clock;
    private final Runnable onMoves;
    private List<Move> moves = List.of();
    private long endedAt;
    private long pauseMs;
    private long gatherAt;
    private boolean gathers;

    FeedSteps(
            Supplier<FeedSpec> feed,
            Holders holders,
            FeedPartitions partitions,
            long horizonMs,
            LongSupplier clock,
            Runnable onMoves) {
        this.feed = feed;
        this.holders = holders;
        this.partitions = partitions;
        this.horizonMs = horizonMs;
        this.clock = clock;
        this.onMoves = onMoves;
        endedAt = clock.getAsLong();
        gatherAt = endedAt + GATHER_PERIOD_MS;
    }

    @Override
    public boolean hasWork(List<Member> members) {
        long now = clock.getAsLong();
        List<KnownHolder> taking = holders.taking();
        if (taking.size() < 2 || (now - endedAt < TRANSIT_MS && moves.stream().anyMatch(FeedSteps::isInTransit))) {
            return false;
        }
        if (now >= gatherAt) {
            gatherAt = now + GATHER_PERIOD_MS;
            gathers = !Gathering.plan(taking, partitions, now).isEmpty();
        }
        long pressed = taking.stream().filter(KnownHolder::isPressed).count();
        pauseMs = pressed == 0 ? 0 : pauseMs;
        return gathers
                || (pressed > 0
                        && now - endedAt >= (pressed < taking.size() ? Math.min(pauseMs, UNEVEN_PAUSE_MS) : pauseMs));
    }

    @Override
    public Offer offer(List<Member> members, long limit) {
        gathers = false;
        holders.all().forEach(holder -> holder.offers = List.of());
        Set<String> holding =
                holders.taking().stream().map(holder -> holder.incarnation).collect(toSet());
        return new Offer(
                horizonMs,
                members.stream()
                        .map(member -> new Offer.Part(0, !holding.contains(member.incarnation()), true, List.of()))
                        .toList(),
                FeedNames.of(feed.get()));
    }

    @Override
    public int onAgreed(long step, List<Member> members, Map<String, Allocation> allocations) {
        endedAt = clock.getAsLong();
        List<KnownHolder> taking = holders.taking();
        moves = Levelling.plan(feed.get(), taking, partitions, allocations, endedAt);
        // Every holder now has work for levelMs, so the next step can wait for a good part of that time.
        long levelMs = allocations.values().stream()
                .findAny()
                .map(any -> any.getLevel() * horizonMs / any.getResolution())
                .orElse(0L);
        pauseMs = Math.min(
                MAX_PAUSE_MS,
                Math.max((levelMs - NEAR_MS) / 4, moves.isEmpty() ? Math.max(FIRST_PAUSE_MS, 2 * pauseMs) : 0));
        if (moves.isEmpty()) {
            // Nothing is gathered on a node that is to give work away.
            moves = Gathering.plan(
                    taking.stream()
                            .filter(holder -> isWithinWorkload(allocations.get(holder.node)))
                            .toList(),
                    partitions,
                    endedAt);
        }
        moves.forEach(move -> move.partition().recall(move.slots(), move.taker().id));
        onMoves.run();
        return moves.stream().mapToInt(move -> move.slots().cardinality()).sum();
    }

    @Override
    public void complete(StepRecord agreed) {
        agreed.setMoves(moves.stream().limit(MOVES_RECORDED).map(Move::toRecord).toList());
    }

    private static boolean isWithinWorkload(@Nullable Allocation allocation) {
        return allocation != null && allocation.getArrivals() <= allocation.getWorkload();
    }

    private static boolean isInTransit(Move move) {
        return !move.taker().isUpToDate() || move.slots().stream().allMatch(move.partition()::isMoving);
    }
}
