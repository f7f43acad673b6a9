package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.consensus.StepRules;
import io.evenkeel.internal.consensus.graph.DeBruijnGraph;
import io.evenkeel.internal.consensus.graph.Graph;
import io.evenkeel.internal.consensus.graph.Neighbourhood;
import io.evenkeel.internal.consensus.graph.Topology;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.DeBruijn;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Rules;
import io.evenkeel.internal.schemas.SplitRule;
import io.evenkeel.internal.text.Plurals;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lays a step out over its members: the graph, the rules, and who writes and reads which partition. */
final class StepPlanner {
    private static final Logger LOG = LoggerFactory.getLogger(StepPlanner.class);

    /** A node's place in the graph and on the exchange topic, which holds for as long as the members do. */
    private record Seat(Neighbourhood place, int writeTo, List<Integer> readFrom) {}

    private record Seating(List<String> names, int partitions, Graph graph, List<Seat> seats) {}

    private final StepSettings settings;
    private final Membership membership;
    private @Nullable Seating seating;

    StepPlanner(StepSettings settings, Membership membership) {
        this.settings = settings;
        this.membership = membership;
    }

    /** The members' capacity over one horizon, by their heartbeats; {@link Long#MAX_VALUE} if it is more than that. */
    long capacity(List<Member> members) {
        BigInteger perSecond = members.stream()
                .map(member -> BigInteger.valueOf(member.capacityPerSecond()))
                .reduce(BigInteger.ZERO, BigInteger::add);
        return perSecond
                .multiply(BigInteger.valueOf(settings.horizon().toMillis()))
                .divide(BigInteger.valueOf(1000))
                .min(BigInteger.valueOf(Long.MAX_VALUE))
                .longValue();
    }

    /** One record for each member, whose rank is its place in the list. */
    List<Arrivals> plan(
            long step, List<Member> members, Offer offer, long levelHint, long stallMs, List<Long> exchangeEnds) {
        Seating current = seat(members.stream().map(Member::id).toList(), exchangeEnds.size());
        Rules rules = toRecord(settings.rules(step, current.graph(), capacity(members) + offer.work(), levelHint));
        DeBruijn formula =
                current.graph() instanceof DeBruijnGraph graph ? new DeBruijn(graph.size(), graph.degree()) : null;
        List<Arrivals> all = new ArrayList<>(members.size());
        for (Seat seat : current.seats()) {
            Neighbourhood place = seat.place();
            Member member = members.get(place.rank());
            Offer.Part part = offer.parts().get(place.rank());
            boolean listed = formula == null || !membership.reportsSteps(member.incarnation());
            Arrivals arrivals = new Arrivals();
            arrivals.setStep(step);
            arrivals.setNode(member.id());
            arrivals.setIncarnation(member.incarnation());
            arrivals.setWork(part.work());
            arrivals.setRelay(part.relay());
            arrivals.setMovable(part.movable());
            arrivals.setPromised(part.promised());
            arrivals.setHorizonMs(offer.horizonMs());
            arrivals.setTimeoutMs(settings.timeout().toMillis());
            arrivals.setStallMs(stallMs);
            arrivals.setRank(place.rank());
            arrivals.setGraph(listed ? null : formula);
            arrivals.setInNeighbours(listed ? Arrays.stream(place.in()).boxed().toList() : List.of());
            arrivals.setOutNeighbours(
                    listed ? Arrays.stream(place.out()).boxed().toList() : List.of());
            arrivals.setWriteTo(seat.writeTo());
            arrivals.setReadFrom(seat.readFrom().stream()
                    .map(partition -> new Position(partition, exchangeEnds.get(partition)))
                    .toList());
            arrivals.setRules(rules);
            arrivals.setFeed(offer.feed());
            all.add(arrivals);
        }
        return all;
    }

    private Seating seat(List<String> names, int partitions) {
        if (seating == null
                || seating.partitions() != partitions
                || !seating.names().equals(names)) {
            Graph graph = graphOver(names);
            List<Neighbourhood> places = graph.neighbourhoods();
            int[] written = places.stream()
                    .mapToInt(place -> settings.partition(place, places.size(), partitions))
                    .toArray();
            List<Seat> seats = places.stream()
                    .map(place -> new Seat(
                            place,
                            written[place.rank()],
                            Arrays.stream(place.in())
                                    .map(rank -> written[rank])
                                    .distinct()
                                    .boxed()
                                    .toList()))
                    .toList();
            seating = new Seating(names, partitions, graph, seats);
        }
        return seating;
    }

    private Graph graphOver(List<String> names) {
        try {
            return settings.topology().over(names);
        } catch (IllegalArgumentException e) {
            LOG.warn(
                    "Using the de Bruijn graph for {} in place of the chosen one: {}",
                    Plurals.count(names.size(), "node"),
                    e.getMessage());
            return new Topology.DeBruijn().over(names);
        }
    }

    private static Rules toRecord(StepRules rules) {
        return new Rules(
                rules.seed(),
                rules.resolution(),
                rules.tokenFactor(),
                SplitRule.valueOf(rules.split().name()),
                rules.diameter(),
                rules.votePeriod(),
                rules.tolerance(),
                rules.roundLimit(),
                rules.levelHint());
    }
}
