package io.evenkeel.internal.scheduling.direct;

import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.scheduling.feeds.FeedControls;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.step.WorkSource;
import io.evenkeel.internal.schemas.DirectEntry;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Heartbeat;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.Notice;
import io.evenkeel.internal.schemas.PartitionProgress;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The pool's direct feeds, for as long as this gateway is active. When a direct feed becomes a feed of jobs, or the
 * reverse, this class carries the feed's position over.
 */
public final class DirectFeeds {
    /**
     * The limit on partitions. Each takes about 25 KB of a gateway's heap, and a grant lists every partition in which
     * its holder has slots.
     */
    public static final int MAX_PARTITIONS = 1024;

    private static final Logger LOG = LoggerFactory.getLogger(DirectFeeds.class);

    /** Counts what the records of a feed have used. */
    public interface Meter {
        void add(Job template, long records, long busyMs);
    }

    /**
     * What every direct feed needs of the coordinator.
     *
     * @param clock the process's clock, as of the last {@link #tick}
     */
    public record Context(
            Outbox outbox,
            Membership membership,
            FeedControls controls,
            Meter meter,
            LossListener losses,
            long horizonMs,
            long termBeganAt,
            LongSupplier clock) {
        void send(String node, String incarnation, Grant grant) {
            outbox.publish(node, new Notice(node, incarnation, "", grant, null));
        }

        Grant emptyGrant(FeedSpec feed, @Nullable String holder, boolean dismissed) {
            return new Grant(feed, holder, 0L, dismissed, 0.0, membership.leaseMs(), List.of(), List.of());
        }
    }

    private final Context context;
    private final Positions positions;
    private final BacklogSize backlog;
    private final Map<String, DirectFeed> byName = new TreeMap<>();
    private final List<Fence> fences = new ArrayList<>();
    private Map<String, GroupOrder> sealedOrders = Map.of();

    public DirectFeeds(PoolState state, Positions positions, BacklogSize backlog, Context context) {
        this.context = context;
        this.positions = positions;
        this.backlog = backlog;
        state.directFeeds()
                .forEach((name, entry) -> byName.put(name, new DirectFeed(entry, state.leases(name), context)));
    }

    /**
     * Takes the names of all feeds that live gateways were given, of either kind. A direct feed that is not among them
     * is retired, or closed if its topic is to have a feed of jobs.
     */
    public void retain(Set<String> declared) {
        for (DirectFeed feed : byName.values()) {
            if (!declared.contains(feed.name()) && context.membership().rollCallDone()) {
                feed.setAim(declared.contains(feed.spec().getTopic()) ? DirectFeed.Aim.CLOSE : DirectFeed.Aim.RETIRE);
            }
        }
    }

    /**
     * Starts or updates a direct feed, given the layout of its topic as just fetched. The feed does not start while a
     * feed of jobs on that topic has unfinished jobs.
     */
    public void follow(FeedSpec spec, TopicLayout layout) {
        String name = FeedNames.of(spec);
        if (!byName.containsKey(name) && backlog.ofFeed(spec.getTopic()).jobs() == 0) {
            begin(spec, layout);
        }
        DirectFeed feed = byName.get(name);
        if (feed != null) {
            feed.partitions().onLayout(layout);
            feed.run(spec);
        }
    }

    /**
     * Hands the topic over to a feed of jobs, once all its direct feeds have closed. Returns whether no direct feed has
     * the topic any longer.
     */
    public boolean handOver(String topic, TopicLayout layout) {
        List<DirectFeed> feeds = byName.values().stream()
                .filter(feed -> feed.spec().getTopic().equals(topic))
                .toList();
        feeds.forEach(feed -> feed.partitions().onLayout(layout));
        if (!feeds.stream().allMatch(DirectFeed::isClosed)) {
            return false;
        }
        // If several groups read the topic, the lowest offset is used, so that no record is skipped.
        Map<Integer, Long> offsets = new HashMap<>();
        int generation = 0;
        for (DirectFeed feed : feeds) {
            feed.partitions().floors().forEach((partition, floor) -> offsets.merge(partition, floor, Math::min));
            generation = Math.max(
                    generation,
                    feed.partitions().all().stream()
                            .mapToInt(PartitionLeases::generation)
                            .max()
                            .orElse(0));
            context.controls().rename(feed.name(), topic);
            feed.delete();
            byName.remove(feed.name());
            LOG.info("The direct feed {} has ended, and goes on as a feed of jobs", topic);
        }
        if (!offsets.isEmpty()) {
            positions.ofFeed(topic).resume(layout.id(), generation, offsets);
        }
        return true;
    }

    /**
     * Makes the next tick write the feed to the ledger. Once that has committed, the feed's {@linkplain #sealedOrders
     * group order} may be carried out.
     */
    public void requestCommit(String feed) {
        find(feed).ifPresent(DirectFeed::requestCommit);
    }

    public void onView(String feed, GroupView view) {
        find(feed).ifPresent(known -> known.onView(view));
    }

    /**
     * Records that the gateway's Kafka code is failing at a task for the feed. A null reason clears the failure.
     * {@code task} must complete the sentence "the gateway cannot ...".
     */
    public void onTrouble(String feed, String task, @Nullable String reason) {
        find(feed).ifPresent(known -> known.onTrouble(task, reason));
    }

    public void onReport(Heartbeat heartbeat, long now) {
        HolderReport report = heartbeat.getReport().orElseThrow();
        String holder = heartbeat.getIncarnation();
        // A new holder that declares its own feed is not dismissed: the gateway may not have seen the declaration yet.
        boolean early = report.getEpoch() == 0 && !heartbeat.getFeeds().isEmpty();
        if (find(report.getFeed())
                        .filter(feed -> feed.onReport(heartbeat.getNode(), holder, report, now))
                        .isEmpty()
                && !early) {
            FeedSpec unknown = FeedSpec.newBuilder()
                    .setTopic(FeedNames.topicOf(report.getFeed()))
                    .setGroup(FeedNames.groupOf(report.getFeed()).orElse(null))
                    .setTemplate(Job.newBuilder().setType("").build())
                    .build();
            context.send(heartbeat.getNode(), report.getIncarnation(), context.emptyGrant(unknown, holder, true));
        }
    }

    public List<Fence> takeFences() {
        List<Fence> taken = List.copyOf(fences);
        fences.clear();
        return taken;
    }

    /**
     * Completes a {@link Fence}. The holder can commit nothing more, and {@code progress} is the last that it
     * committed.
     */
    public void onFenced(Fence fence, List<PartitionProgress> progress) {
        find(fence.feed()).ifPresent(feed -> feed.onFenced(fence.holder(), progress));
    }

    /**
     * Carries out an operator's request to seek or to skip records. The request names the sum of the partitions'
     * generations. If it is repeated after a seek, or read again after records were lost, the sum differs and nothing
     * happens.
     */
    public void obey(Request request) {
        find(request.getSubject()).ifPresent(feed -> {
            int generation = feed.partitions().all().stream()
                    .mapToInt(PartitionLeases::generation)
                    .sum();
            List<Position> places = request.getPlaces()
                    .filter(chosen -> chosen.getGeneration() == generation)
                    .map(FeedPlaces::getPositions)
                    .orElse(List.of());
            if (request.getKind() == RequestKind.SKIP_RECORD) {
                places.forEach(record -> context.controls().addSkip(feed.name(), record));
            } else if (!places.isEmpty()) {
                seek(feed, places);
            }
            feed.reviewSoon();
        });
    }

    public void tick(Supplier<List<Member>> members, long now) {
        byName.values().forEach(feed -> feed.tick(members, fences::add, now));
    }

    public Stream<WorkSource> steps() {
        return byName.values().stream().map(DirectFeed::steps);
    }

    /**
     * The current group order of each feed, by the feed's name. The gateway leaves the consumer group of a feed that
     * has no order.
     */
    public Map<String, GroupOrder> groupOrders() {
        return byName.values().stream().collect(toMap(DirectFeed::name, DirectFeed::groupOrder));
    }

    /**
     * Saves the current group orders as the {@link #sealedOrders}. It is called just before a ledger transaction
     * begins.
     */
    public void seal() {
        sealedOrders = groupOrders();
    }

    /**
     * The group orders as they were when the last transaction began. They may be carried out once that transaction has
     * committed.
     */
    public Map<String, GroupOrder> sealedOrders() {
        return sealedOrders;
    }

    private Optional<DirectFeed> find(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    private void seek(DirectFeed feed, List<Position> targets) {
        LOG.info(
                "The position of the feed {} has been moved on request",
                feed.spec().getTopic());
        context.controls().onSeek(feed.name(), 0);
        for (Position target : targets) {
            PartitionLeases leases = feed.partitions().get(target.getPartition());
            if (leases != null) {
                leases.reset(target.getOffset(), target.getOffset());
            }
        }
    }

    private void begin(FeedSpec spec, TopicLayout layout) {
        Optional<Bookmark.Handover> before = positions.forgetFeed(spec.getTopic());
        DirectEntry entry = new DirectEntry(
                spec,
                before.map(Bookmark.Handover::topicId).orElse(layout.id()),
                before.map(Bookmark.Handover::partitions).orElse(layout.partitions()),
                0L,
                List.of(),
                null,
                List.of());
        DirectFeed feed = new DirectFeed(entry, List.of(), context);
        before.ifPresent(jobs -> {
            LOG.info("The feed of jobs {} has ended, and goes on as a direct feed", spec.getTopic());
            jobs.offsets().forEach((partition, offset) -> {
                PartitionLeases leases = new PartitionLeases(partition, offset, jobs.generation());
                leases.overridesGroup = true;
                feed.partitions().add(leases);
            });
        });
        context.controls().rename(spec.getTopic(), feed.name());
        byName.put(feed.name(), feed);
    }
}
