package io.evenkeel.internal.executor.handlers;

import java.time.Duration;

/** {@code sleep}: holds its cores and does nothing. */
public final class SleepHandler extends TimedHandler {
    @Override
    public String type() {
        return "sleep";
    }

    @Override
    void spend(Duration duration, int cores) throws InterruptedException {
        Thread.sleep(duration.toMillis());
    }
}
