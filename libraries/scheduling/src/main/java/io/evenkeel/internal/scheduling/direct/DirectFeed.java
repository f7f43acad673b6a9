package io.evenkeel.internal.scheduling.direct;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.jobs.feeds.Slots;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Lease;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Seek;
import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One direct feed, as the active gateway runs it. The nodes read the topic, run its records and commit their own
 * progress. The gateway only says who holds which slots, so its work does not grow with the feed's rate, and the feed
 * goes on while no gateway is active.
 *
 * <p>The gateway sends grants to the holders, and the holders send reports back. Each message carries its sender's
 * whole state, so losing one does no harm. Events only update this object's knowledge. {@link #tick} then works out
 * which slots each holder should have, and sends a grant to each holder for which something has changed.
 */
final class DirectFeed {
    private static final Logger LOG = LoggerFactory.getLogger(DirectFeed.class);

    private static final long REVIEW_PERIOD_MS = 250;

    /** How often progress that changes no lease is written to the ledger. */
    private static final long SAVE_PERIOD_MS = 1000;

    private static final int MAX_PROBLEM_BYTES = 400;
    private static final int MAX_STUCK = 100;

    /** The state that the gateway is steering the feed towards. */
    enum Aim {
        RUN,
        /**
         * The feed is to reach a clean end (see {@link FeedPartitions#close}), because its ordering changes or it
         * becomes a feed of jobs.
         */
        CLOSE,
        /** No gateway declares the feed any longer. Its progress stays in the ledger. */
        RETIRE
    }

    private final String name;
    private final DirectFeeds.Context context;
    private final Holders holders;
    private final FeedPartitions partitions;
    private final FeedSteps steps;
    private final RateShares rates = new RateShares();
    private final int firstPartitions;
    private @Nullable DirectEntry saved;
    private FeedSpec spec;
    private Aim aim;

    /** The tasks that the gateway's Kafka code is failing at for this feed, each with the reason. */
    private final Map<String, String> troubles = new TreeMap<>();

    private long epoch;
    private boolean closed;
    private boolean mustSave;
    private long reviewAt = Long.MIN_VALUE;
    private long saveAt = Long.MIN_VALUE;

    DirectFeed(DirectEntry entry, Collection<LeaseEntry> leases, DirectFeeds.Context context) {
        this.context = context;
        spec = entry.getFeed();
        name = FeedNames.of(spec);
        epoch = entry.getEpoch();
        // Until the gateway has checked which feeds are declared, a feed with holders runs and any other stays retired.
        aim = entry.getHolders().isEmpty() ? Aim.RETIRE : Aim.RUN;
        firstPartitions = entry.getFirstPartitions();
        holders = new Holders(entry.getHolders(), context.membership(), context.termBeganAt());
        partitions = new FeedPartitions(entry, leases, context.losses());
        steps = new FeedSteps(this::spec, holders, partitions, context.horizonMs(), context.clock(), this::reviewSoon);
    }

    String name() {
        return name;
    }

    FeedSpec spec() {
        return spec;
    }

    FeedPartitions partitions() {
        return partitions;
    }

    WorkSource steps() {
        return steps;
    }

    /** Whether the feed was asked to close, and has finished closing. */
    boolean isClosed() {
        return aim == Aim.CLOSE && closed;
    }

    void reviewSoon() {
        reviewAt = Long.MIN_VALUE;
    }

    void setAim(Aim next) {
        closed &= next == aim;
        aim = next;
        reviewSoon();
    }

    /**
     * Runs the feed with its current declaration. The ordering decides which records form a line, so a change of
     * ordering takes effect only after the feed has reached a clean end.
     */
    void run(FeedSpec declared) {
        boolean reordered = !Slots.haveSameLines(declared, spec);
        if (reordered && !isClosed()) {
            setAim(Aim.CLOSE);
            return;
        }
        if (reordered) {
            partitions.all().stream()
                    .filter(leases -> leases.floor() < leases.ceiling())
                    .forEach(leases -> leases.reset(leases.floor(), leases.floor()));
        }
        spec = declared;
        setAim(Aim.RUN);
    }

    void onView(GroupView view) {
        partitions.onView(view, firstPartitions);
        closed &= aim == Aim.CLOSE;
        requestCommit();
    }

    void requestCommit() {
        mustSave = true;
        reviewSoon();
    }

    void onTrouble(String task, @Nullable String reason) {
        troubles.compute(task, (unused, before) -> reason);
    }

    /** Returns false if the report is from a holder that should not exist. */
    boolean onReport(String node, String id, HolderReport report, long now) {
        KnownHolder holder = aim == Aim.RETIRE ? holders.get(id) : holders.admit(node, id, report);
        if (holder == null) {
            reviewSoon();
            return aim != Aim.RETIRE && report.getEpoch() == 0 && !report.getLeaving();
        }
        HolderReport before = holder.report;
        if (!holder.lost && (before == null || report.getSequence() > before.getSequence())) {
            holder.onReport(report, now);
            report.getCuts().forEach(partitions::onCut);
            boolean released = takeProgress(holder, report.getProgress());
            boolean moved = false;
            for (Seek seek : report.getSeeks()) {
                moved |= partitions.onSeek(seek);
            }
            if (released
                    || moved
                    || isClosing()
                    || before == null
                    || before.getEpoch() != report.getEpoch()
                    || report.getLeaving()) {
                reviewSoon();
            }
        }
        return true;
    }

    void onFenced(String id, List<PartitionProgress> progress) {
        KnownHolder holder = holders.get(id);
        if (holder != null) {
            takeProgress(holder, progress);
            partitions.all().forEach(leases -> leases.onLost(id));
            dismiss(holder);
            reviewSoon();
        }
    }

    void tick(Supplier<List<Member>> members, Consumer<Fence> fences, long now) {
        if (now < reviewAt) {
            return;
        }
        reviewAt = now + REVIEW_PERIOD_MS;
        holders.follow(members.get(), spec, now);
        closed = isClosing() && partitions.close();
        if (aim == Aim.RUN && !isClosing()) {
            partitions.reopen();
        }
        dismissOrFenceHolders(fences);
        new SlotPlacement(holders, partitions.all(), epoch + 1).place(this::isWanted, now);
        rates.divide(spec.getRate(), holders.all(), working(), now);
        FeedSpec terms = JobRules.shallowCopy(spec, new FeedSpec());
        terms.setPaused(spec.getPaused() || context.controls().isPaused(name));
        sendGrants(terms, now);
        for (Member invitee : aim == Aim.RETIRE || spec.getPolled() ? List.<Member>of() : holders.takeInvitees(now)) {
            context.send(invitee.id(), invitee.incarnation(), context.emptyGrant(terms, null, false));
        }
        save(now);
    }

    GroupOrder groupOrder() {
        boolean handedBack = partitions.areEnding()
                ? closed
                : partitions.all().stream()
                        .allMatch(leases -> leases.holders().isEmpty() || partitions.isClaimed(leases));
        return new GroupOrder(
                spec,
                partitions.topicId(),
                partitions.view(),
                partitions.floors(),
                handedBack,
                holders.all().isEmpty(),
                aim == Aim.RETIRE && holders.all().isEmpty());
    }

    /** Dismisses the holders and removes the feed from the ledger. The feed must be closed. */
    void delete() {
        List.copyOf(holders.all()).forEach(this::dismiss);
        partitions.all().forEach(leases -> context.outbox().deleteLeases(name, leases.index));
        context.outbox().deleteDirect(name);
    }

    private boolean isWanted(PartitionLeases leases) {
        return partitions.isClaimed(leases)
                && aim != Aim.RETIRE
                && (!isClosing() || (leases.until != PartitionLeases.NO_END && leases.floor() < leases.until));
    }

    private boolean isClosing() {
        return aim == Aim.CLOSE || partitions.areEnding();
    }

    private Set<String> working() {
        return partitions.all().stream()
                .flatMap(leases -> leases.holders().stream())
                .collect(toSet());
    }

    private boolean takeProgress(KnownHolder holder, List<PartitionProgress> progress) {
        boolean released = false;
        for (PartitionProgress news : progress) {
            PartitionLeases leases = partitions.get(news.getPartition());
            released |= leases != null && leases.onProgress(holder.id, news);
        }
        return released;
    }

    private void dismissOrFenceHolders(Consumer<Fence> fences) {
        Set<String> working = working();
        for (KnownHolder holder : List.copyOf(holders.all())) {
            boolean leaving = aim == Aim.RETIRE || (holder.report != null && holder.report.getLeaving());
            if (!working.contains(holder.id) && (leaving || holders.isGone(holder))) {
                dismiss(holder);
            } else if (!holder.lost && holders.isGone(holder)) {
                LOG.warn(
                        "Node {} has lost its lease on the feed {}; fencing it and taking back its slots",
                        Text.quote(holder.node),
                        spec.getTopic());
                holder.lost = true;
                fences.accept(new Fence(
                        name,
                        holder.id,
                        partitions.all().stream()
                                .filter(leases -> leases.holders().contains(holder.id))
                                .map(leases -> FeedNames.progressKey(name, leases.index, leases.seatOf(holder.id)))
                                .collect(toSet())));
            }
        }
    }

    private void dismiss(KnownHolder holder) {
        holder.countUsage(spec.getTemplate(), context.meter());
        holders.remove(holder);
        context.send(holder.node, holder.incarnation, context.emptyGrant(spec, holder.id, true));
    }

    private void sendGrants(FeedSpec terms, long now) {
        Map<String, List<Lease>> byHolder = new HashMap<>();
        for (PartitionLeases leases : partitions.all()) {
            boolean wanted = isWanted(leases);
            List<Long> skips = context.controls().skipsOf(name, leases.index);
            for (String id : leases.holders()) {
                KnownHolder holder = requireNonNull(holders.get(id));
                boolean revoked = !wanted || holders.isUnfit(holder);
                byHolder.computeIfAbsent(id, unused -> new ArrayList<>())
                        .add(leases.leaseOf(id, holder.acknowledged(), revoked, skips));
            }
        }
        long next = epoch + 1;
        List<Integer> generations = spec.getPolled() ? partitions.generations() : List.of();
        for (KnownHolder holder : holders.all()) {
            Grant grant = new Grant(
                    terms,
                    holder.id,
                    next,
                    false,
                    holder.rate,
                    context.membership().leaseMs(),
                    byHolder.getOrDefault(holder.id, List.of()),
                    generations);
            // A holder gets no grant before its first report, because the gateway does not yet know what it has.
            if (holder.report != null && !holder.lost && holder.tell(grant, now)) {
                context.send(holder.node, holder.incarnation, grant);
                epoch = next;
            }
        }
    }

    private void save(long now) {
        boolean all = now >= saveAt;
        saveAt = all ? now + SAVE_PERIOD_MS : saveAt;
        for (PartitionLeases leases : partitions.all()) {
            if (leases.changed || (all && leases.advanced)) {
                context.outbox().put(leases.toEntry(name));
                context.controls().dropSkipsBelow(name, leases.index, leases.floor());
            }
        }
        if (all) {
            holders.all().forEach(holder -> holder.countUsage(spec.getTemplate(), context.meter()));
        }
        DirectEntry entry = new DirectEntry(
                spec,
                partitions.topicId(),
                firstPartitions,
                epoch,
                holders.all().stream().map(KnownHolder::toEntry).toList(),
                problem().map(problem -> Text.head(problem, MAX_PROBLEM_BYTES)).orElse(null),
                holders.all().stream()
                        .map(holder -> holder.report)
                        .filter(Objects::nonNull)
                        .flatMap(report -> report.getStuck().stream())
                        .limit(MAX_STUCK)
                        .toList());
        if (mustSave || !entry.equals(saved)) {
            mustSave = false;
            if (entry.getProblem().isPresent()
                    && (saved == null || !saved.getProblem().equals(entry.getProblem()))) {
                LOG.warn(
                        "The feed {} waits: {}",
                        spec.getTopic(),
                        Text.printable(entry.getProblem().orElseThrow()));
            }
            context.outbox().put(entry);
            saved = entry;
        }
    }

    private Optional<String> problem() {
        if (!troubles.isEmpty()) {
            return troubles.entrySet().stream()
                    .findFirst()
                    .map(first -> "the gateway cannot " + first.getKey() + ": " + first.getValue());
        }
        return switch (aim) {
            case RUN -> holders.problem(spec);
            case CLOSE ->
                holders.problem(spec)
                        .or(() -> Optional.of("it is finishing the records that its nodes had read, before it"
                                + " goes on as it is now described"));
            case RETIRE -> Optional.empty();
        };
    }
}
