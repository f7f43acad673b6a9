package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.executor.slots.Cursor;
import io.evenkeel.internal.executor.slots.Fetch;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.schemas.Grant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The production holder on a virtual node: two readers, handlers that only let time pass, and commits that take a turn.
 */
final class VirtualHolder {
    /** Little, so that long lines are parked. */
    static final long MEMORY = 60 * VirtualDirectFeed.RECORD_BYTES;

    private static final int MAX_POLL_RECORDS = 40;

    private record Running(String holder, Holder<VirtualDirectFeed.Item> machine, boolean ordered, long endsAt) {}

    private final VirtualNode node;
    private final VirtualPool pool;
    private final VirtualDirectFeed feed;
    private final VirtualExecutor cores;
    private final Map<Turn<VirtualDirectFeed.Item>, Running> running = new LinkedHashMap<>();
    private @Nullable Grant invitation;
    private @Nullable Holder<VirtualDirectFeed.Item> holder;
    private @Nullable Commit<VirtualDirectFeed.Item> committing;
    private String id = "";
    private int holders;
    private boolean leaving;

    VirtualHolder(VirtualNode node, VirtualExecutor cores) {
        this.node = node;
        this.cores = cores;
        pool = node.pool;
        feed = pool.direct();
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
        endAttempts();
        if (holder == null && invitation != null && online && running.isEmpty() && !leaving) {
            id = node.incarnation() + "/" + ++holders;
            holder =
                    new Holder<>(invitation, node.incarnation(), node.info(), MEMORY, 0, this::interrupt, node.clock());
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
        startAttempts(current);
        if (current.isCommitDue(node.clock())) {
            committing = current.beginCommit(node.clock());
        }
        if (online && current.isReportDue(node.clock())) {
            node.heartbeat(Holder.envelope(node.id(), id, current.nextReport(node.clock())));
            current.onReported(node.clock(), node.clock());
        }
        if (current.bytes() > 3 * MEMORY + 2L * MAX_POLL_RECORDS * VirtualDirectFeed.RECORD_BYTES) {
            throw new Violation("Bounded memory", "%s holds %d bytes".formatted(id, current.bytes()));
        }
    }

    /** Without Kafka a commit hangs, and may fail in the end, with either outcome. Returns false if it has. */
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
            current.onCommitted();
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
                                                    item.line(current.feed().getOrdered()),
                                                    VirtualDirectFeed.RECORD_BYTES,
                                                    item))
                                            .toList()),
                            node.clock());
        }
    }

    private void startAttempts(Holder<VirtualDirectFeed.Item> current) {
        while (!node.isDead() && current.wantsCore(node.clock()) && cores.lendCore()) {
            Turn<VirtualDirectFeed.Item> turn = current.next(node.clock());
            if (turn == null) {
                cores.takeCoreBack();
                return;
            }
            feed.onStarted(id, turn.record(), current.feed().getOrdered());
            running.put(
                    turn,
                    new Running(
                            id,
                            current,
                            current.feed().getOrdered(),
                            pool.now()
                                    + Math.min(
                                            VirtualDirectFeed.FOR_EVER,
                                            Math.round(turn.record().millis()
                                                    / node.info().getSpeed()))));
            if (turn.record().millis() == VirtualDirectFeed.LETHAL) {
                node.kill();
            }
        }
    }

    private void endAttempts() {
        for (Turn<VirtualDirectFeed.Item> turn : List.copyOf(running.keySet())) {
            Running attempt = requireNonNull(running.get(turn));
            if (attempt.endsAt() <= pool.now()) {
                running.remove(turn);
                cores.takeCoreBack();
                feed.onEnded(attempt.holder(), turn.record(), attempt.ordered());
                attempt.machine()
                        .onEnded(
                                turn,
                                turn.number() <= turn.record().failures()
                                        ? Completion.failed("as planned")
                                        : Completion.succeeded(),
                                node.clock());
            }
        }
    }

    /** The handler returns a little later, or much. */
    private void interrupt(Turn<VirtualDirectFeed.Item> turn) {
        running.computeIfPresent(
                turn,
                (unused, was) -> new Running(
                        was.holder(),
                        was.machine(),
                        was.ordered(),
                        pool.now() + (pool.random().nextInt(4) == 0 ? 1500 : 20)));
    }
}
