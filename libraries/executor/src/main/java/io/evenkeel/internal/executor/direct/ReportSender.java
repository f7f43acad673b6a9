package io.evenkeel.internal.executor.direct;

import io.evenkeel.internal.executor.slots.Holder;
import io.evenkeel.internal.messaging.Clients;
import io.evenkeel.internal.messaging.Daemon;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Sender;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Heartbeat;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.producer.Producer;

/** Writes the reports of a node's holders to the pool's heartbeats topic. */
final class ReportSender implements Daemon.Session {
    private static final long IDLE_MS = 500;

    private final FeedContext context;

    /** The newest fault report of each feed that has no holder. The context's lock guards it. */
    private final Map<String, Heartbeat> faults = new LinkedHashMap<>();

    private boolean sending;

    ReportSender(FeedContext context) {
        this.context = context;
    }

    void addFault(Heartbeat fault) {
        context.run(() -> {
            faults.put(fault.getReport().orElseThrow().getFeed(), fault);
            context.reportDue.signal();
        });
    }

    /** Whether Kafka has all reports that have been made. The lock must be held. */
    boolean isIdle() {
        return !sending;
    }

    @Override
    public void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            Producer<byte[], byte[]> producer = clients.own(context.connection.producer());
            Sender sender = new Sender(producer);
            while (running.getAsBoolean()) {
                List<HolderSession> reporting = new ArrayList<>();
                long madeAt = Monotonic.now();
                List<Heartbeat> due = context.locked(() -> takeDue(reporting, madeAt));
                due.forEach(report ->
                        sender.send(context.connection.codecs().record(Topic.HEARTBEATS, context.node, report)));
                producer.flush();
                sender.throwIfBroken();
                context.run(() -> reporting.forEach(session -> session.holder.onReported(madeAt, Monotonic.now())));
            }
        }
    }

    /**
     * Returns the reports that are due, and adds their sessions to {@code reporting}. If none is due, it waits for a
     * signal or a short time, and returns an empty list.
     */
    private List<Heartbeat> takeDue(List<HolderSession> reporting, long now) {
        List<Heartbeat> due = new ArrayList<>(faults.values());
        faults.clear();
        for (HolderSession session : context.sessions) {
            if (session.holder.isReportDue(now)) {
                reporting.add(session);
                due.add(Holder.envelope(
                        context.node, session.id, session.holder.feed(), session.holder.nextReport(now)));
            }
        }
        sending = !due.isEmpty();
        if (!sending) {
            FeedContext.await(context.reportDue, IDLE_MS);
        }
        return due;
    }
}
