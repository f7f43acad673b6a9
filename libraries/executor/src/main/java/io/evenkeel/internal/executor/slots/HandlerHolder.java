package io.evenkeel.internal.executor.slots;

import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A holder whose records are run by handlers, one attempt at a time on each of the node's cores. */
public final class HandlerHolder<R> extends Holder<R> {
    private final ExecutorInfo node;
    private final TurnQueue<R> ready;
    private final Turns<R> turns;

    private HandlerHolder(
            Grant invitation,
            String incarnation,
            ExecutorInfo node,
            long maxBytes,
            long killAfterMs,
            Consumer<Turn<R>> interrupter,
            TurnQueue<R> ready,
            long now) {
        super(
                invitation,
                incarnation,
                new Lines<>(ready, coresFor(invitation.getFeed(), node), maxBytes, now),
                node.getSpeed(),
                maxBytes,
                now);
        this.node = node;
        this.ready = ready;
        turns = new Turns<>(
                invitation.getFeed(),
                lines,
                ready,
                commits,
                times,
                coresFor(invitation.getFeed(), node),
                killAfterMs,
                interrupter);
    }

    /**
     * Makes a holder. The caller must already have initialised its transactional id.
     *
     * @param killAfterMs how much longer than other handlers a command has to return once it is interrupted
     * @param interrupter must not block, or call back
     */
    public static <R> HandlerHolder<R> of(
            Grant invitation,
            String incarnation,
            ExecutorInfo node,
            long maxBytes,
            long killAfterMs,
            Consumer<Turn<R>> interrupter,
            long now) {
        return new HandlerHolder<>(
                invitation, incarnation, node, maxBytes, killAfterMs, interrupter, new TurnQueue<>(), now);
    }

    /** Whether {@link #next} would find something to do for a core. */
    public boolean canUseCore(long now) {
        return wantsCore(now) && (node.getLimits().isEmpty() || running() < cores());
    }

    @Override
    boolean wantsCore(long now) {
        return mayStart(now) && turns.wantsCore(now);
    }

    /** The attempt that a free core is to run, if there is one. It must lead to one call of {@link #onEnded}. */
    public @Nullable Turn<R> next(long now) {
        return canUseCore(now) ? turns.next(now) : null;
    }

    public void onEnded(Turn<R> turn, Ending ending, long now) {
        turns.onEnded(turn, ending, isLeaving(), now);
        if (turn.line.slot.recalled) {
            releaseIfDue(List.of(turn.line.slot), now);
        }
    }

    @Override
    public int cores() {
        return coresFor(feed(), node);
    }

    @Override
    public int running() {
        return turns.running().size();
    }

    /**
     * Estimates each running record's remaining time as {@code max(mean, elapsed ÷ 2)}, up to the horizon, since a
     * record that has already run for long is likely to be a long one.
     */
    @Override
    public long occupied(long horizonMs, long now) {
        double meanMs = meanMs(now);
        return Math.round(node.getSpeed()
                * turns.running().stream()
                        .mapToDouble(
                                turn -> Math.min((double) horizonMs, Math.max(meanMs, (now - turn.startedAt) / 2.0)))
                        .sum());
    }

    /** Interrupts the running attempts. They do not count, whatever their handlers return. */
    @Override
    public void cutShort(long now) {
        turns.cutShort(now);
    }

    @Override
    double meanMs(long now) {
        return turns.meanMs(now);
    }

    @Override
    boolean isPressed(long now) {
        Line<R> first = ready.peek();
        if (first == null || !wantsCore(now)) {
            return false;
        }
        double waitingMs = (double) lines.bytes() / first.first().bytes() * meanMs(now);
        return now - first.readySince >= PRESSED_WAIT_MS
                || (running() >= cores() && waitingMs >= (double) PRESSED_BACKLOG_MS * cores());
    }

    @Override
    boolean isSoonIdle(HeldSlot<R> slot, double meanMs) {
        return slot.running == 0;
    }

    @Override
    void onGranted(Grant next, long now) {
        turns.onGrant(next, now);
        partitions.values().stream()
                .filter(partition -> !partition.lease.getSkips().isEmpty())
                .forEach(partition -> turns.expediteSkips(partition, now));
    }

    @Override
    void onTick(long now) {
        turns.tick(now).forEach(unresponsive -> onEnded(unresponsive, Ending.failed(""), now));
    }

    @Override
    void onOrphaned(Line<R> line, long now) {
        turns.restAfterLoss(line, now);
    }

    @Override
    void onAnnounced(List<Line<R>> announced) {
        announced.forEach(ready::putFirst);
    }

    private static int coresFor(FeedSpec feed, ExecutorInfo node) {
        return Math.min(
                node.getCores(),
                node.getLimits().getOrDefault(feed.getTemplate().getType(), Integer.MAX_VALUE));
    }
}
