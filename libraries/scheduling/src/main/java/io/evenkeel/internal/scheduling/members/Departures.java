package io.evenkeel.internal.scheduling.members;

import static java.util.stream.Collectors.toSet;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The nodes that one gateway has lately seen go, and not come back. One thread observes, and any may read. */
public final class Departures {
    private static final int MAX_KEPT = 100;
    private static final long KEPT_MS = Duration.ofHours(24).toMillis();

    /** The departure of one node. */
    public record Departure(Member member, boolean orderly, long at) {}

    private List<Member> live = List.of();
    private volatile List<Departure> recent = List.of();

    /** Takes the nodes that are responsive now. {@code hasLeft} is given an incarnation. */
    public void observe(List<Member> members, Predicate<String> hasLeft, long now) {
        Set<String> ids = members.stream().map(Member::id).collect(toSet());
        Stream<Departure> fresh =
                live.stream().map(member -> new Departure(member, hasLeft.test(member.incarnation()), now));
        recent = Stream.concat(fresh, recent.stream())
                .filter(departure -> !ids.contains(departure.member().id()) && now - departure.at() < KEPT_MS)
                .limit(MAX_KEPT)
                .toList();
        live = members;
    }

    /** Newest first. */
    public List<Departure> recent() {
        return recent;
    }
}
