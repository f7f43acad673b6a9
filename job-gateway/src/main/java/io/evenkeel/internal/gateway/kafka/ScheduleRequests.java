package io.evenkeel.internal.gateway.kafka;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.StoredSchedule;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.ScheduleRequest;
import java.time.Duration;
import java.util.Optional;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;

/**
 * Lets any gateway, active or standby, change and find schedules. It writes requests for the active gateway, and
 * watches the ledger for their effect.
 */
public final class ScheduleRequests {
    private static final Duration VERDICT_WAIT = Duration.ofSeconds(3);

    private final Connection connection;
    private final PoolView view;
    private final PoolWriter writer;

    public ScheduleRequests(Connection connection, PoolView view, PoolWriter writer) {
        this.connection = connection;
        this.view = view;
        this.writer = writer;
    }

    /**
     * Sends a request, and returns whether the active gateway acted on it in time. If not, the request stays in its
     * topic and takes effect later.
     */
    public boolean send(RequestKind kind, String schedule, @Nullable ScheduleRequest details) {
        return awaitRequestsBefore(writer.request(new Request(kind, schedule, null, 0L, null, details, null)) + 1);
    }

    /**
     * Finds a schedule. The result is empty only if the schedule certainly does not exist, even if another gateway has
     * just been asked to set it. If unprocessed requests leave that in doubt, this throws {@link UnavailableException}.
     */
    public Optional<StoredSchedule> find(String name) {
        return view.state().schedules().get(name).or(() -> {
            if (!awaitRequestsBefore(endOfRequests())) {
                throw new UnavailableException("the schedule is not in the ledger, but may be among the requests"
                        + " that wait for an active gateway");
            }
            return view.state().schedules().get(name);
        });
    }

    private long endOfRequests() {
        try {
            return view.link().offsets().ends(Topic.REQUESTS).get(0);
        } catch (KafkaException e) {
            throw new UnavailableException(connection.describe(e));
        }
    }

    private boolean awaitRequestsBefore(long end) {
        return view.awaitCommit(
                () -> Positions.committed(view.state(), Input.REQUESTS.topic(), 0) >= end, VERDICT_WAIT);
    }
}
