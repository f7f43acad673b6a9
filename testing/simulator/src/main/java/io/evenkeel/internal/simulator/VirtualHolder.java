package io.evenkeel.internal.simulator;

import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.executor.slots.Cursor;
import io.evenkeel.internal.executor.slots.Fetch;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs the production holder on a virtual node. It simulates the holder's two readers (one for new records and one that
 * catches up), the handlers or consumers that run its records, and commits that take at least one turn.
 */
final class VirtualHolder {
    /**
     * The holder's memory budget. It is small, so that the records of a long line do not all fit and must be read again
     * later.
     */
    static final long MEMORY = 60 * VirtualDirectFeed.RECORD_BYTES;

    private static final int MAX_POLL_RECORDS = 40;

    private final VirtualNode node;
    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final VirtualRunners runners;
    private final Optional<FeedSpec> polled;
    private @Nullable Grant invitation;
    private @Nullable Holder<VirtualDirectFeed.Item> holder;
    private @Nullable Commit<VirtualDirectFeed.Item> committing;
    private String id = "";
    private int holders;
    private boolean leaving;

    VirtualHolder(VirtualNode node, VirtualExecutor cores) {
        this.node = node;
        pool = node.pool;
        feed = pool.direct();
        polled = feed.declared().filter(FeedSpec::getPolled);
        runners = polled.isPresent() ? new VirtualConsumers(node) : new VirtualHandlers(node, cores);
    }

    void onGrant(Grant grant) {
        boolean own = grant.getHolder().filter(id::equals).isPresent();
        if (grant.getDismissed() && own) {
            drop();
            invitation = null;
        } else if (own && holder != null) {
            holder.onGrant(grant, node.clock());
        } else if (grant.getHolder().isEmpty()) {
            invitation = grant;
        }
    }

    long backlog(long horizonMs) {
        return holder == null ? 0 : holder.backlog(horizonMs, node.clock());
    }

    long occupied(long horizonMs) {
        return holder == null ? 0 : holder.occupied(horizonMs, node.clock());
    }

    void leave() {
        leaving = true;
        Optional.ofNullable(holder).ifPresent(current -> current.leave(node.clock()));
    }

    void cutShort() {
        Optional.ofNullable(holder).ifPresent(current -> current.cutShort(node.clock()));
    }

    boolean isEmpty() {
        return holder == null || holder.isEmpty(node.clock());
    }

    void turn(boolean online) {
        runners.endWork();
        if (invitation == null && polled.isPresent()) {
            invitation = new Grant(
                    polled.orElseThrow(),
                    null,
                    0L,
                    false,
                    0.0,
                    pool.settings().lease().toMillis(),
                    List.of(),
                    List.of());
        }
        if (holder == null && invitation != null && online && runners.isIdle() && !leaving) {
            id = node.incarnation() + "/" + ++holders;
            holder = runners.begin(id, invitation);
        }
        Holder<VirtualDirectFeed.Item> current = holder;
        if (current == null || !finishCommit(current, online)) {
            return;
        }
        if (online) {
            // One poll brings the records of one partition.
            List<Cursor> heads = current.reading().heads().stream()
                    .filter(cursor -> cursor.offset()
                            != feed.topic.log(cursor.partition()).size())
                    .toList();
            if (!heads.isEmpty()) {
                fetch(current, heads.get(pool.random().nextInt(heads.size())));
            }
            current.reading().catchUp(node.clock()).ifPresent(cursor -> fetch(current, cursor));
            current.reading().takeStaleEnds(node.clock()).stream()
                    .filter(cursor -> feed.topic.hasLeader(cursor.partition()))
                    .forEach(cursor -> current.reading()
                            .onEnd(cursor, feed.topic.log(cursor.partition()).size()));
        }
        current.tick(node.clock());
        runners.startWork();
        if (current.isCommitDue(node.clock())) {
            committing = current.beginCommit(node.clock());
        }
        if (online && current.isReportDue(node.clock())) {
            node.heartbeat(Holder.envelope(node.id(), id, current.feed(), current.nextReport(node.clock())));
            current.onReported(node.clock(), node.clock());
        }
        if (current.bytes() > 3 * MEMORY + 2L * MAX_POLL_RECORDS * VirtualDirectFeed.RECORD_BYTES) {
            throw new Violation("Bounded memory", "%s holds %d bytes".formatted(id, current.bytes()));
        }
    }

    /**
     * Tries to complete the pending commit. Returns false if the commit failed and the holder was dropped. While Kafka
     * is unreachable a commit hangs and may fail in the end, whether or not it took effect.
     */
    private boolean finishCommit(Holder<VirtualDirectFeed.Item> current, boolean online) {
        Commit<VirtualDirectFeed.Item> commit = committing;
        if (commit == null
                || (online ? pool.network().delivers(1) == 0 : pool.random().nextInt(200) > 0)) {
            return true;
        }
        committing = null;
        if ((online || pool.random().nextBoolean())
                && feed.commit(id, commit, current.feed().getOrdered())
                && online) {
            current.onCommitted(node.clock());
            return true;
        }
        drop();
        return false;
    }

    private void drop() {
        cutShort();
        holder = null;
        committing = null;
    }

    private void fetch(Holder<VirtualDirectFeed.Item> current, Cursor cursor) {
        List<VirtualTopic.Entry<Optional<VirtualDirectFeed.Item>>> log = feed.topic.log(cursor.partition());
        if (!feed.topic.hasLeader(cursor.partition())) {
            return;
        }
        if (cursor.offset() > log.size()) {
            current.reading().onCut(cursor, log.size());
            return;
        }
        int from = (int) cursor.offset();
        int to = from + pool.network().delivers(Math.min(MAX_POLL_RECORDS, log.size() - from));
        if (to > from) {
            current.reading().onEnd(cursor, log.size());
            current.reading()
                    .onFetch(
                            new Fetch<>(
                                    cursor.partition(),
                                    cursor.generation(),
                                    from,
                                    to,
                                    0,
                                    log.subList(from, to).stream()
                                            .flatMap(entry -> entry.value().stream())
                                            .map(item -> new Fetch.Item<>(
                                                    item.offset(),
                                                    item.line(current.feed()),
                                                    VirtualDirectFeed.RECORD_BYTES,
                                                    item))
                                            .toList()),
                            node.clock());
        }
    }
}
