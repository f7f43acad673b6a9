package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Watermark;
import io.evenkeel.internal.scheduling.schedules.Schedules;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.scheduling.state.PoolClock;
import io.evenkeel.internal.schemas.Request;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a new gateway from starting runs until it has read the requests and reports that waited for it. A schedule may
 * have been paused meanwhile, and a run that seems to overlap the next may have ended.
 */
final class ScheduleIntake {
    /** A partition that cannot be read holds up the schedules for no longer than this. */
    private static final long MAX_WAIT_MS = 10_000;

    private final Schedules schedules;
    private final Positions positions;
    private final PoolClock clock;
    private final long deadline;
    private @Nullable List<Watermark> unread;

    ScheduleIntake(Schedules schedules, Positions positions, PoolClock clock) {
        this.schedules = schedules;
        this.positions = positions;
        this.clock = clock;
        deadline = clock.now() + MAX_WAIT_MS;
    }

    void obey(Request request) {
        schedules.obey(request);
    }

    void tick() {
        if (!schedules.isEmpty() && isCaughtUp()) {
            schedules.tick();
        }
    }

    private boolean isCaughtUp() {
        if (unread == null) {
            unread = Stream.of(Input.REQUESTS, Input.REPORTS)
                    .map(input -> positions.watermark(input.topic()))
                    .toList();
        }
        if (clock.now() >= deadline || unread.stream().allMatch(Watermark::isReached)) {
            unread.forEach(Watermark::withdraw);
            unread = List.of();
        }
        return unread.isEmpty();
    }
}
