package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.executor.slots.ConsumerHolder;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.schemas.Grant;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The consumers of a virtual node, one for each of its cores. */
final class VirtualConsumers implements VirtualRunners {
    private final VirtualNode node;
    private final List<VirtualPollLoop> loops;
    private @Nullable ConsumerHolder<VirtualDirectFeed.Item> holder;
    private String id = "";

    VirtualConsumers(VirtualNode node) {
        this.node = node;
        loops = IntStream.range(0, node.info().getCores())
                .mapToObj(index -> new VirtualPollLoop(node, node.incarnation() + ":" + index))
                .toList();
    }

    @Override
    public Holder<VirtualDirectFeed.Item> begin(String nextId, Grant invitation) {
        id = nextId;
        holder = ConsumerHolder.of(invitation, node.incarnation(), VirtualHolder.MEMORY, node.clock());
        return holder;
    }

    @Override
    public void endWork() {
        loops.forEach(VirtualPollLoop::work);
    }

    @Override
    public void startWork() {
        ConsumerHolder<VirtualDirectFeed.Item> current = requireNonNull(holder);
        loops.forEach(loop -> loop.poll(id, current));
        node.pool.direct().seeks.removeIf(seek -> {
            if (current.isOurs(seek.getPartition()) && !current.isLeaving()) {
                current.requestSeek(seek.getPartition(), seek.getOffset(), false);
            }
            return current.isSeeking(seek.getPartition());
        });
    }

    /**
     * Always returns true. A new holder does not wait for the previous holder's consumers, which cannot be interrupted.
     */
    @Override
    public boolean isIdle() {
        return true;
    }
}
