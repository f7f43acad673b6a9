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

/** Writes the reports of a node's holders among the pool's heartbeats. */
final class ReportSender implements Daemon.Session {
    private static final long IDLE_MS = 500;

    private final Station station;

    /** The newest for each feed that has no holder. The station's lock guards it. */
    private final Map<String, Heartbeat> faults = new LinkedHashMap<>();

    private boolean sending;

    ReportSender(Station station) {
        this.station = station;
    }

    void addFault(Heartbeat fault) {
        station.run(() -> {
            faults.put(fault.getReport().orElseThrow().getFeed(), fault);
            station.reportDue.signal();
        });
    }

    /** Whether Kafka has all reports that have been made. The lock must be held. */
    boolean isIdle() {
        return !sending;
    }

    @Override
    public void run(BooleanSupplier running) {
        try (Clients clients = new Clients()) {
            Producer<byte[], byte[]> producer = clients.own(station.connection.producer());
            Sender sender = new Sender(producer);
            while (running.getAsBoolean()) {
                List<Tenure> reporting = new ArrayList<>();
                long madeAt = Monotonic.now();
                List<Heartbeat> due = station.locked(() -> takeDue(reporting, madeAt));
                due.forEach(report ->
                        sender.send(station.connection.codecs().record(Topic.HEARTBEATS, station.node, report)));
                producer.flush();
                sender.throwIfBroken();
                station.run(() -> reporting.forEach(tenure -> tenure.holder.onReported(madeAt, Monotonic.now())));
            }
        }
    }

    /** If none is due, it waits until one may be. */
    private List<Heartbeat> takeDue(List<Tenure> reporting, long now) {
        List<Heartbeat> due = new ArrayList<>(faults.values());
        faults.clear();
        for (Tenure tenure : station.tenures) {
            if (tenure.holder.isReportDue(now)) {
                reporting.add(tenure);
                due.add(Holder.envelope(station.node, tenure.id, tenure.holder.feed(), tenure.holder.nextReport(now)));
            }
        }
        sending = !due.isEmpty();
        if (!sending) {
            Station.await(station.reportDue, IDLE_MS);
        }
        return due;
    }
}
