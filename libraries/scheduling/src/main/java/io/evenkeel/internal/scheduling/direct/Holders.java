package io.evenkeel.internal.scheduling.direct;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HolderEntry;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The holders of one direct feed: it invites the nodes that can run the feed, hears their reports, and notices their
 * loss.
 */
final class Holders {
    private static final long REINVITE_MS = 3000;

    /**
     * How long free slots stay unassigned while an invited node has not answered. Without the wait, the first node to
     * answer would get them all.
     */
    private static final long ROLL_CALL_MS = 1500;

    /** A node that can run the feed. */
    private static final class Candidate {
        final long since;
        Member member;
        long inviteAt;

        @Nullable
        String fault;

        Candidate(Member member, long now) {
            this.member = member;
            since = now;
            inviteAt = now;
        }
    }

    private final Membership membership;
    private final long termBeganAt;
    private final Map<String, KnownHolder> byId = new TreeMap<>();

    /** The nodes that can run the feed, by incarnation. */
    private final Map<String, Candidate> candidates = new TreeMap<>();

    /** By incarnation, why the nodes whose handlers for the feed are down cannot run it. */
    private final Map<String, String> outages = new TreeMap<>();

    Holders(List<HolderEntry> stored, Membership membership, long termBeganAt) {
        this.membership = membership;
        this.termBeganAt = termBeganAt;
        stored.forEach(entry -> byId.put(entry.getId(), new KnownHolder(entry)));
    }

    Collection<KnownHolder> all() {
        return byId.values();
    }

    List<KnownHolder> taking() {
        return byId.values().stream().filter(KnownHolder::takesSlots).toList();
    }

    @Nullable
    KnownHolder get(String id) {
        return byId.get(id);
    }

    void remove(KnownHolder holder) {
        byId.remove(holder.id);
    }

    /**
     * Returns the holder that sent the report, and registers it if it is new. Returns null if the sender is not
     * accepted as a holder, or has been dismissed.
     */
    @Nullable
    KnownHolder admit(String node, String id, HolderReport report) {
        Candidate candidate = candidates.get(report.getIncarnation());
        if (candidate != null) {
            candidate.fault = report.getFault().orElse(null);
        }
        if (!byId.containsKey(id) && report.getEpoch() == 0) {
            for (KnownHolder other : byId.values()) {
                other.superseded |= other.incarnation.equals(report.getIncarnation());
            }
            if (candidate != null && report.getFault().isEmpty() && !report.getLeaving()) {
                byId.put(
                        id,
                        new KnownHolder(new HolderEntry(id, node, report.getIncarnation(), RateShares.NONE, 0L, 0L)));
            }
        }
        return byId.get(id);
    }

    /**
     * Updates which nodes can run the feed. For a polled feed every node counts, since any node may have a consumer of
     * it, and such a node reports without an invitation.
     */
    void follow(List<Member> members, FeedSpec feed, long now) {
        Map<String, Member> able = members.stream()
                .filter(member -> feed.getPolled() || canRun(member, feed.getTemplate()))
                .collect(toMap(Member::incarnation, member -> member));
        outages.clear();
        for (Member member : feed.getPolled() ? List.<Member>of() : members) {
            member.executor()
                    .map(executor ->
                            executor.getOutages().get(feed.getTemplate().getType()))
                    .ifPresent(reason -> outages.put(
                            member.incarnation(),
                            "the handler on node %s is down: %s".formatted(Text.quote(member.id()), reason)));
        }
        candidates.keySet().retainAll(able.keySet());
        able.forEach((incarnation, member) ->
                candidates.computeIfAbsent(incarnation, unused -> new Candidate(member, now)).member = member);
        Map<String, String> runs = members.stream().collect(toMap(Member::id, Member::incarnation));
        for (KnownHolder holder : byId.values()) {
            boolean responsive = membership.isResponsive(holder.id);
            holder.member = responsive ? able.get(holder.incarnation) : null;
            // A node that has restarted under its id need not wait for the lease of its last run.
            holder.superseded |= !responsive
                    && membership.rollCallDone()
                    && !runs.getOrDefault(holder.node, holder.incarnation).equals(holder.incarnation);
        }
    }

    /**
     * Returns the nodes that can run the feed, have no holder and have not been invited lately, and marks them as
     * invited.
     */
    List<Member> takeInvitees(long now) {
        Set<String> holding =
                byId.values().stream().map(holder -> holder.incarnation).collect(toSet());
        List<Member> invitees = new ArrayList<>();
        candidates.forEach((incarnation, candidate) -> {
            if (!holding.contains(incarnation) && now >= candidate.inviteAt) {
                candidate.inviteAt = now + REINVITE_MS;
                invitees.add(candidate.member);
            }
        });
        return invitees;
    }

    /** Whether a live holder must give up all its slots, because its handler is down or its node is drained. */
    boolean isUnfit(KnownHolder holder) {
        return outages.containsKey(holder.incarnation) || (holder.member != null && holder.member.drained());
    }

    boolean isGone(KnownHolder holder) {
        return holder.superseded || membership.isLost(holder.id, termBeganAt);
    }

    /** Whether every node that can run the feed has answered, or has had the time to. */
    boolean haveAnswered(long now) {
        Set<String> heard = byId.values().stream()
                .filter(holder -> holder.report != null)
                .map(holder -> holder.incarnation)
                .collect(toSet());
        return membership.rollCallDone()
                && candidates.entrySet().stream()
                        .allMatch(candidate -> heard.contains(candidate.getKey())
                                || candidate.getValue().fault != null
                                || now - candidate.getValue().since >= ROLL_CALL_MS);
    }

    /** Why the feed, or a part of it, waits for its nodes. */
    Optional<String> problem(FeedSpec feed) {
        if (!outages.isEmpty()) {
            return outages.values().stream().findFirst();
        }
        if (membership.rollCallDone()
                && candidates.values().stream().allMatch(candidate -> candidate.member.drained())) {
            if (feed.getPolled()) {
                return Optional.of("no node that is not drained has a consumer of it");
            }
            Job job = feed.getTemplate();
            return Optional.of("no node can run it: it needs one of release 0.3.0 or later, not drained, that "
                    + (job.getType().equals(JobRules.COMMAND)
                            ? "allows the program " + Text.quote(job.getArgs().get(0))
                            : "has a handler for " + Text.quote(job.getType())));
        }
        Stream<String> faults = candidates.values().stream()
                .filter(candidate -> candidate.fault != null)
                .map(candidate ->
                        "node %s cannot run it: %s".formatted(Text.quote(candidate.member.id()), candidate.fault));
        Stream<String> problems = byId.values().stream()
                .flatMap(holder -> Optional.ofNullable(holder.report)
                        .flatMap(HolderReport::getProblem)
                        .map(problem -> "on node " + Text.quote(holder.node) + ", " + problem)
                        .stream());
        return Stream.concat(faults, problems).findFirst();
    }

    private static boolean canRun(Member member, Job job) {
        return member.executor()
                .filter(executor -> executor.getDirect() && executor.getTypes().contains(job.getType()))
                .filter(executor -> !job.getType().equals(JobRules.COMMAND)
                        || executor.getPrograms().contains(job.getArgs().get(0)))
                .isPresent();
    }
}
