package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.slots.HandlerHolder;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Handlers that only let time pass, on the cores that their node lends them. */
final class VirtualHandlers implements VirtualRunners {
    private record Running(
            String holder,
            HandlerHolder<VirtualDirectFeed.Item> machine,
            FeedSpec spec,
            long endsAt,
            boolean declined) {}

    private final VirtualNode node;
    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final VirtualExecutor cores;
    private final Map<Turn<VirtualDirectFeed.Item>, Running> running = new LinkedHashMap<>();
    private @Nullable HandlerHolder<VirtualDirectFeed.Item> holder;
    private String id = "";

    VirtualHandlers(VirtualNode node, VirtualExecutor cores) {
        this.node = node;
        this.cores = cores;
        pool = node.pool;
        feed = pool.direct();
    }

    @Override
    public Holder<VirtualDirectFeed.Item> begin(String nextId, Grant invitation) {
        id = nextId;
        holder = HandlerHolder.of(
                invitation, node.incarnation(), node.info(), VirtualHolder.MEMORY, 0, this::interrupt, node.clock());
        return holder;
    }

    @Override
    public boolean isIdle() {
        return running.isEmpty();
    }

    @Override
    public void startWork() {
        HandlerHolder<VirtualDirectFeed.Item> current = requireNonNull(holder);
        while (!node.isDead() && current.canUseCore(node.clock()) && cores.lendCore()) {
            Turn<VirtualDirectFeed.Item> turn = current.next(node.clock());
            if (turn == null) {
                cores.takeCoreBack();
                return;
            }
            feed.onStarted(id, turn.record(), current.feed());
            boolean isDown = cores.outage().isOn(pool.now());
            long millis = Math.min(
                    VirtualDirectFeed.FOR_EVER,
                    Math.round(turn.record().millis() / node.info().getSpeed()));
            running.put(
                    turn,
                    new Running(
                            id,
                            current,
                            current.feed(),
                            isDown ? cores.outage().declinesAt(pool.now()) : pool.now() + millis,
                            isDown));
            if (turn.record().millis() == VirtualDirectFeed.LETHAL && !isDown) {
                node.kill();
            }
        }
    }

    @Override
    public void endWork() {
        for (Turn<VirtualDirectFeed.Item> turn : List.copyOf(running.keySet())) {
            Running attempt = requireNonNull(running.get(turn));
            if (attempt.endsAt() <= pool.now()) {
                running.remove(turn);
                cores.takeCoreBack();
                feed.onEnded(attempt.holder(), turn.record(), attempt.spec());
                Ending ending = turn.number() <= turn.record().failures()
                        ? Ending.failed("as planned")
                        : Ending.of(Completion.succeeded());
                attempt.machine().onEnded(turn, attempt.declined() ? VirtualOutage.declined() : ending, node.clock());
            }
        }
    }

    /** Makes the handler return after 20 ms, or one time in four after 1.5 s. */
    private void interrupt(Turn<VirtualDirectFeed.Item> turn) {
        running.computeIfPresent(
                turn,
                (unused, was) -> new Running(
                        was.holder(),
                        was.machine(),
                        was.spec(),
                        pool.now() + (pool.random().nextInt(4) == 0 ? 1500 : 20),
                        was.declined()));
    }
}
