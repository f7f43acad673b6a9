package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.schemas.Promise;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a step tells its members.
 *
 * @param horizonMs the span of time to plan for
 * @param parts one for each member, in their order
 * @param feed the name of the direct feed that is to be levelled, of which each member brings its own backlog
 */
public record Offer(
        long horizonMs, List<Part> parts, @Nullable String feed) {
    /** For a step about jobs or demand. */
    public Offer(long horizonMs, List<Part> parts) {
        this(horizonMs, parts, null);
    }

    /**
     * What a step tells one member.
     *
     * @param work its arrivals
     * @param relay whether it is to take no work
     * @param movable whether {@code work} includes the attempts that wait on the member
     * @param promised if not {@code movable}, the work that the member was assigned earlier and may not have heard of
     *     yet
     */
    public record Part(long work, boolean relay, boolean movable, List<Promise> promised) {}

    public long work() {
        return parts.stream().mapToLong(Part::work).sum();
    }
}
