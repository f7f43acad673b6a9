package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.text.Durations;
import java.time.Duration;
import java.util.Optional;

/**
 * When steps open.
 *
 * @param period from one step to the next; zero for steps on demand only, and empty for whenever one is needed
 */
public record Interval(Optional<Duration> period) {
    public static final Interval AUTO = new Interval(Optional.empty());
    public static final Interval ON_DEMAND = every(Duration.ZERO);

    public static Interval every(Duration period) {
        return new Interval(Optional.of(period));
    }

    /** Throws {@link IllegalArgumentException} with a message for the user. */
    public static Interval parse(String text) {
        try {
            return text.strip().equalsIgnoreCase("auto") ? AUTO : every(Durations.parse(text));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(e.getMessage() + ", and is not 'auto'", e);
        }
    }

    public boolean isAuto() {
        return period.isEmpty();
    }

    /** 0 unless there is a fixed period. */
    public long millis() {
        return period.map(Duration::toMillis).orElse(0L);
    }
}
