package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Commit;
import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Heartbeat;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a holder of one direct feed running on this node. When a holder fails, the runner tells the gateway why, and
 * starts another. The runner ends when its holder is dismissed, or when it has had no holder and no invitation for a
 * while. The context's lock guards it.
 */
final class FeedRunner {
    private static final Logger LOG = LoggerFactory.getLogger(FeedRunner.class);
    private static final Duration RETRY = Duration.ofSeconds(1);
    private static final long INVITATION_MS = 15_000;

    /** How long the interrupted handlers of one holder have to return, before the next may be given their slots. */
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);

    private final FeedContext context;
    private final Consumer<Heartbeat> faults;
    private final Consumer<HolderSession> onBegun;
    private Grant invitation;
    private long invitedAt;
    private @Nullable HolderSession session;
    private volatile boolean closed;

    /** {@code onBegun} is called with the lock held. */
    FeedRunner(FeedContext context, Grant invitation, Consumer<Heartbeat> faults, Consumer<HolderSession> onBegun) {
        this.context = context;
        this.invitation = invitation;
        this.faults = faults;
        this.onBegun = onBegun;
        invitedAt = Monotonic.now();
    }

    void start() {
        Threads.start("feed", this::keepTrying);
    }

    boolean isClosed() {
        return closed;
    }

    Optional<HolderSession> session() {
        return Optional.ofNullable(session);
    }

    void onGrant(Grant grant) {
        HolderSession current = session;
        boolean own = current != null && current.id.equals(grant.getHolder().orElse(null));
        if (grant.getDismissed()) {
            if (own) {
                close();
            }
            return;
        }
        invitation = new Grant(grant.getFeed(), null, 0L, false, 0.0, grant.getLeaseMs(), List.of(), List.of());
        invitedAt = Monotonic.now();
        if (current != null && own) {
            current.onGrant(grant);
        }
    }

    /** Hands its slots back, or gives up trying to start a holder. */
    void leave() {
        session().ifPresentOrElse(current -> current.update(current.holder::leave), this::close);
    }

    void close() {
        closed = true;
        session().ifPresent(current -> current.end(null));
    }

    private void keepTrying() {
        String said = "";
        while (!closed) {
            Grant invited = context.locked(() -> invitation);
            try {
                hold(invited);
            } catch (RuntimeException | Error e) {
                String reason = reasonOf(e);
                if (!closed && !reason.equals(said)) {
                    said = reason;
                    LOG.warn(
                            "Node {} drops its slots of the feed {}, and will keep trying: {}",
                            context.node,
                            invited.getFeed().getTopic(),
                            reason,
                            e instanceof KafkaException ? null : e);
                }
                faults.accept(Holder.envelope(
                        context.node,
                        "none-" + context.incarnation,
                        invited.getFeed(),
                        Holder.faultReport(FeedNames.of(invited.getFeed()), context.incarnation, reason)));
                Monotonic.waitUntil(() -> closed, RETRY);
                context.run(() -> closed = closed || Monotonic.now() - invitedAt > INVITATION_MS);
            }
        }
    }

    private void hold(Grant invited) {
        String id = UUID.randomUUID().toString();
        try (Clients clients = new Clients()) {
            Admin admin = clients.own(context.connection.admin());
            try (CommitWriter writer = new CommitWriter(context.connection, admin, invited.getFeed(), id)) {
                serve(context.locked(() -> begin(id, invited, admin)), writer, invited.getFeed());
            }
        }
    }

    private void serve(HolderSession begun, CommitWriter writer, FeedSpec feed) {
        try {
            Threads.start("feed-head", new FeedReader(context, begun, feed, true));
            Threads.start("feed-catch-up", new FeedReader(context, begun, feed, false));
            for (Commit<ConsumerRecord<byte[], byte[]>> commit = begun.awaitCommit();
                    commit != null;
                    commit = begun.awaitCommit()) {
                if (writer.write(begun, context.locked(begun.holder::feed), commit)) {
                    begun.update(begun.holder::onCommitted);
                }
            }
        } finally {
            begun.end(null);
            Monotonic.waitUntil(
                    () -> context.locked(begun.holder::running) == 0, STOP_PATIENCE.plus(context.runners.killAfter()));
            context.run(() -> {
                session = null;
                invitedAt = Monotonic.now();
            });
        }
    }

    private HolderSession begin(String id, Grant invited, Admin admin) {
        HolderSession begun = new HolderSession(context, id, invited, new EndLookups(context, admin));
        if (closed) {
            begun.end(null);
        } else {
            session = begun;
            onBegun.accept(begun);
        }
        return begun;
    }

    private String reasonOf(Throwable failure) {
        if (!(failure instanceof KafkaException kafka)) {
            return "an unexpected error; see its log";
        }
        return kafka.getClass() == KafkaException.class && kafka.getCause() == null
                ? String.valueOf(kafka.getMessage())
                : context.connection.describe(kafka);
    }
}
