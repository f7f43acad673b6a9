package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.gateway.GatewaySettings;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.messaging.feeds.Outlets;
import io.evenkeel.internal.scheduling.direct.DirectFeeds;
import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks once a second which feeds can be read, and why the others cannot. The result of one check is a {@link Look}.
 * The checks run on their own threads, so that trouble with a feed never blocks the gateway's loop.
 */
public final class FeedWatch implements AutoCloseable {
    static final String PAUSED = "it is paused";
    static final String NO_LEADER = "it has no leader";
    static final String NOT_BEGUN =
            "the active gateway has not begun to read it; if that is of release 0.1.0, replace it";

    private static final Logger LOG = LoggerFactory.getLogger(FeedWatch.class);
    private static final long PERIOD_MS = 1000;
    private static final String NO_TOPIC = "the topic does not exist";

    /**
     * How many looks a standby waits before it warns that a feed has not begun. That is longer than an election takes.
     */
    private static final int LOOKS_BEFORE_WARNING = 30;

    /**
     * The bytes that a job adds to its feed record in a ledger entry or an assignment, apart from the text of the job's
     * template.
     */
    private static final int JOB_BYTES = 8 << 10;

    /** The limit on a feed's record, chosen to stay below the size that a node's decoder accepts. */
    private static final int MAX_RECORD_BYTES = 2_000_000;

    /**
     * A feed that can be read.
     *
     * @param start where to begin; used only if the ledger has no position for the feed yet
     * @param maxBytes the largest record that a feed of jobs accepts
     */
    public record Ready(FeedSpec feed, TopicDescription topic, Start start, long maxBytes, FeedRoom room) {
        List<Integer> leaderless() {
            return topic.partitions().stream()
                    .filter(partition -> partition.leader() == null)
                    .map(TopicPartitionInfo::partition)
                    .toList();
        }
    }

    /**
     * What one look found, by the feeds' names.
     *
     * @param problems for each declared feed that is not ready, the reason
     */
    public record Look(Set<String> declared, Map<String, Ready> ready, Map<String, String> problems) {
        static final Look NONE = new Look(Set.of(), Map.of(), Map.of());
    }

    private final Connection connection;
    private final Admin admin;
    private final Outlets outlets;
    private final Declarations declarations;
    private final PoolState state;
    private final GatewaySettings settings;
    private final BooleanSupplier active;
    private final FeedStarts starts;
    private final FeedLogs logs;
    private final StoredPositions positions;
    private final GroupOffsets groupOffsets;
    private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2, Threads.named("feeds"));
    private final AtomicBoolean lookAskedFor = new AtomicBoolean();
    private volatile @Nullable Look latest;
    private boolean hasProgressTopic;
    private int looksWithUnstartedFeeds;

    @SuppressWarnings("FutureReturnValueIgnored") // A look has no result, and catches what it may meet.
    public FeedWatch(
            Connection connection,
            Admin admin,
            Outlets outlets,
            Declarations declarations,
            PoolState state,
            GatewaySettings settings,
            BooleanSupplier active) {
        this.connection = connection;
        this.admin = admin;
        this.outlets = outlets;
        this.declarations = declarations;
        this.state = state;
        this.settings = settings;
        this.active = active;
        starts = new FeedStarts(connection, admin);
        groupOffsets = new GroupOffsets(connection, admin);
        logs = new FeedLogs(admin);
        positions = new StoredPositions(state);
        threads.scheduleWithFixedDelay(this::look, 0, PERIOD_MS, TimeUnit.MILLISECONDS);
        threads.scheduleWithFixedDelay(
                () -> logs.refresh(declarations.current(Monotonic.now()).values()),
                0,
                PERIOD_MS,
                TimeUnit.MILLISECONDS);
    }

    /**
     * The result of the latest look, or empty before the first. Each look makes a new object, so callers can compare by
     * identity.
     */
    public Optional<Look> latest() {
        return Optional.ofNullable(latest);
    }

    /** Starts a look ahead of schedule, and returns without waiting for it. */
    public void lookNow() {
        if (!threads.isShutdown() && !lookAskedFor.getAndSet(true)) {
            threads.execute(this::look);
        }
    }

    public List<FeedState> states() {
        return new FeedStates(state, declarations.current(Monotonic.now()), last(), logs, active.getAsBoolean()).all();
    }

    public FeedLogs logs() {
        return logs;
    }

    /**
     * Stops looking. The active gateway also commits the feeds' positions as group offsets, so that a plain consumer
     * can take over from there.
     */
    @Override
    public void close() {
        threads.shutdownNow();
        if (active.getAsBoolean()) {
            showPositions(Duration.ofSeconds(1));
        }
    }

    private Look last() {
        return requireNonNullElse(latest, Look.NONE);
    }

    private synchronized void look() {
        lookAskedFor.set(false);
        Map<String, FeedSpec> declared = declarations.current(Monotonic.now());
        int sharing = (int) declared.values().stream()
                .filter(feed -> !feed.getPaused() && !FeedNames.isDirect(feed))
                .count();
        Map<String, Ready> ready = new TreeMap<>();
        Map<String, String> problems = new TreeMap<>();
        declared.forEach((name, feed) -> {
            try {
                ready.put(name, examine(feed, Math.max(1, sharing)));
            } catch (UnknownTopicOrPartitionException e) {
                problems.put(name, NO_TOPIC);
            } catch (EvenkeelException e) {
                problems.put(name, String.valueOf(e.getMessage()));
            } catch (KafkaException e) {
                // A feed that was ready stays ready, because the consumer waits for a broker by itself.
                if (last().ready().containsKey(name) && !(e instanceof AuthorizationException)) {
                    ready.put(name, last().ready().get(name));
                } else {
                    problems.put(name, connection.describe(e));
                }
            } catch (RuntimeException e) {
                // An uncaught exception would silently cancel all further looks.
                problems.put(name, "an unexpected error: " + Text.printable(e.toString()));
            }
        });
        Look look = new Look(declared.keySet(), ready, problems);
        if (!threads.isShutdown()) {
            logChanges(last(), look);
        }
        latest = look;
        if (active.getAsBoolean()) {
            showPositions(Connection.CALL_TIMEOUT);
        }
    }

    private Ready examine(FeedSpec feed, int sharing) {
        boolean direct = FeedNames.isDirect(feed);
        if (feed.getPaused() && !direct) {
            throw new EvenkeelException(PAUSED);
        }
        TopicDescription topic = Outlets.describe(admin, feed.getTopic());
        if (!Outlets.allows(topic, AclOperation.READ)) {
            throw new EvenkeelException("this user may not read the topic");
        }
        if (direct) {
            prepareDirect(topic);
        }
        // Checking the topics for replies and dead letters creates any that are missing. A problem with them does not
        // stop a direct feed here, because its nodes write to those topics and wait for them.
        Stream.concat(feed.getReplies().stream(), feed.getDeadLetters().stream())
                .forEach(out -> outlets.of(out)
                        .problem()
                        .filter(unused -> !direct)
                        .ifPresent(problem -> {
                            throw new EvenkeelException(problem);
                        }));
        // Cache the dead-letter topic's size limit for the gateway's loop, which must not block to look it up.
        outlets.of(Topic.DEAD_LETTERS.in(connection.pool()));
        long room = Math.min(
                outlets.of(Topic.LEDGER.in(connection.pool())).room(),
                outlets.of(Topic.ASSIGNMENTS.in(connection.pool())).room());
        return new Ready(
                feed,
                topic,
                startOf(feed),
                Math.min(MAX_RECORD_BYTES, room - JOB_BYTES - 4 * JobRules.textLength(feed.getTemplate())),
                new FeedRoom(
                        settings.jobs().limits(),
                        feed.getTopic(),
                        sharing,
                        topic.partitions().size()));
    }

    /**
     * Where the feed starts. For a drop-in consumer, {@code auto.offset.reset} applies to each partition whenever the
     * pool first gets that partition, even if the feed started earlier.
     */
    private Start startOf(FeedSpec feed) {
        if (feed.getPolled()) {
            return new Start(Map.of(), FeedStarts.sinceMs(feed));
        }
        return positions.hasStarted(feed) ? Start.EARLIEST : starts.of(feed);
    }

    private void prepareDirect(TopicDescription topic) {
        if (topic.partitions().size() > DirectFeeds.MAX_PARTITIONS) {
            throw new EvenkeelException("its topic has %d partitions, and a direct feed may have at most %d"
                    .formatted(topic.partitions().size(), DirectFeeds.MAX_PARTITIONS));
        }
        // Check the progress topic again whenever a direct feed has a problem, since the topic may have been deleted.
        if (!hasProgressTopic
                || state.directFeeds().values().stream()
                        .anyMatch(feed -> feed.getProblem().isPresent())) {
            settings.topics().require(admin, connection.pool(), Topic.PROGRESS).forEach(connection::warnOnce);
            hasProgressTopic = true;
        }
    }

    private void logChanges(Look before, Look look) {
        look.problems().forEach((name, problem) -> {
            if (!problem.equals(before.problems().get(name))) {
                LOG.warn("The feed {} is not read: {}", FeedNames.topicOf(name), problem);
            }
        });
        look.ready().forEach((name, feed) -> {
            if (before.problems().containsKey(name)) {
                LOG.info("The feed {} can be read now", feed.topic().name());
            }
            Ready was = before.ready().get(name);
            feed.leaderless().stream()
                    .filter(partition -> was == null || !was.leaderless().contains(partition))
                    .forEach(partition -> LOG.warn(
                            "Partition {} of the feed {} waits: {}",
                            partition,
                            feed.topic().name(),
                            NO_LEADER));
        });
        Set<String> topics = look.declared().stream().map(FeedNames::topicOf).collect(toSet());
        before.ready().values().stream()
                .map(Ready::feed)
                .filter(feed -> !feed.getPolled())
                .map(FeedSpec::getTopic)
                .filter(topic -> !topics.contains(topic))
                .forEach(topic -> LOG.warn("The feed {} is no longer read: no live gateway was given it", topic));
        List<Ready> waiting = look.ready().values().stream()
                .filter(feed -> !active.getAsBoolean() && !positions.isKnown(feed.feed()))
                .toList();
        looksWithUnstartedFeeds = waiting.isEmpty() ? 0 : looksWithUnstartedFeeds + 1;
        if (looksWithUnstartedFeeds == LOOKS_BEFORE_WARNING) {
            waiting.forEach(
                    feed -> LOG.warn("The feed {} is not read: {}", feed.topic().name(), NOT_BEGUN));
        }
    }

    private void showPositions(Duration patience) {
        Map<TopicPartition, Long> known = new HashMap<>();
        for (String topic : declarations.current(Monotonic.now()).keySet()) {
            if (!NO_TOPIC.equals(last().problems().get(topic))) {
                positions
                        .found(topic)
                        .forEach(at -> known.put(new TopicPartition(topic, at.getPartition()), at.getOffset()));
            }
        }
        groupOffsets.show(known, patience);
    }
}
