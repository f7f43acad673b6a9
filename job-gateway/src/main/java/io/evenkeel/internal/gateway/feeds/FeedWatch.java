package io.evenkeel.internal.gateway.feeds;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.ledger.FeedRoom;
import io.evenkeel.internal.scheduling.ledger.LedgerLimits;
import io.evenkeel.internal.scheduling.logs.Obstacles;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Start;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.EvenkeelException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out, on threads of its own, which feeds can be read and why the others cannot, so that no feed's trouble holds
 * up the pool.
 */
public final class FeedWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(FeedWatch.class);
    private static final long PERIOD_MS = 1000;
    private static final String PAUSED = "it is paused";
    private static final String NO_TOPIC = "the topic does not exist";
    private static final String NO_LEADER = "it has no leader";
    /** Longer than an election takes. */
    private static final int LOOKS_BEFORE_WARNING = 30;

    private static final String NOT_BEGUN =
            "the active gateway has not begun to read it; if that is of release 0.1.0, replace it";
    /** What a job adds to its record in the ledger or an assignment, beside its text. */
    private static final int JOB_BYTES = 8 << 10;
    /** Below what a node's decoder takes. */
    private static final int MAX_RECORD_BYTES = 2_000_000;

    /**
     * A feed that can be read.
     *
     * @param start counts only if the ledger has no position yet
     * @param maxBytes of one record
     */
    public record Ready(FeedSpec feed, TopicDescription topic, Start start, long maxBytes, FeedRoom room) {}

    /**
     * A feed that is declared, or has been read before.
     *
     * @param problem why it, or a part of it, is not read
     * @param lag the records that have not ended, whether they have been read or not; empty while that is not known
     * @param fullPartitions those whose records wait in the topic until the backlog has room for them
     */
    public record Status(
            String topic,
            Optional<FeedSpec> declared,
            Optional<String> problem,
            boolean paused,
            long backlog,
            OptionalLong lag,
            List<Integer> fullPartitions) {}

    private final Connection connection;
    private final Admin admin;
    private final Outlets outlets;
    private final Declarations declarations;
    private final PoolState state;
    private final LedgerLimits limits;
    private final BooleanSupplier active;
    private final FeedStarts starts;
    private final FeedLogs logs;
    private final GroupOffsets groupOffsets;
    private final ScheduledExecutorService threads = Executors.newScheduledThreadPool(2, Threads.named("feeds"));
    private final Map<String, String> problems = new ConcurrentHashMap<>();
    private volatile Map<String, Ready> ready = Map.of();
    private int looksInVain;

    @SuppressWarnings("FutureReturnValueIgnored") // A look has no result, and catches what it may meet.
    public FeedWatch(
            Connection connection,
            Admin admin,
            Outlets outlets,
            Declarations declarations,
            PoolState state,
            LedgerLimits limits,
            BooleanSupplier active) {
        this.connection = connection;
        this.admin = admin;
        this.outlets = outlets;
        this.declarations = declarations;
        this.state = state;
        this.limits = limits;
        this.active = active;
        starts = new FeedStarts(connection, admin);
        groupOffsets = new GroupOffsets(connection, admin);
        logs = new FeedLogs(admin);
        threads.scheduleWithFixedDelay(this::look, 0, PERIOD_MS, TimeUnit.MILLISECONDS);
        threads.scheduleWithFixedDelay(
                () -> logs.refresh(declarations.current(Monotonic.now()).keySet()),
                0,
                PERIOD_MS,
                TimeUnit.MILLISECONDS);
    }

    /** By topic. It is another map after each look. */
    public Map<String, Ready> ready() {
        return ready;
    }

    public List<Status> statuses() {
        Map<String, FeedSpec> declared = declarations.current(Monotonic.now());
        return Stream.concat(declared.keySet().stream(), positions().keySet().stream())
                .distinct()
                .sorted()
                .map(topic -> statusOf(topic, Optional.ofNullable(declared.get(topic))))
                .toList();
    }

    public FeedLogs logs() {
        return logs;
    }

    /** The group's offsets are brought up to date, so that a consumer can take over from them. */
    @Override
    public void close() {
        threads.shutdownNow();
        if (active.getAsBoolean()) {
            showPositions(Duration.ofSeconds(1));
        }
    }

    private Status statusOf(String topic, Optional<FeedSpec> declared) {
        BacklogSize backlog = state.jobs().backlog();
        long open = backlog.ofFeed(topic).jobs();
        List<Position> positions = positions().get(topic);
        boolean startsAtFirst = declared.filter(FeedStarts::isAtFirstRecord).isPresent();
        OptionalLong unread = positions == null && startsAtFirst
                ? logs.unread(topic, List.of())
                : positions == null || (isSearching(topic) && !startsAtFirst)
                        ? OptionalLong.empty()
                        : logs.unread(topic, positions);
        return new Status(
                topic,
                declared,
                problemOf(topic, declared.isPresent()),
                isPausedOnRequest(topic) || declared.filter(FeedSpec::getPaused).isPresent(),
                open,
                unread.isPresent() ? OptionalLong.of(unread.getAsLong() + open) : unread,
                Optional.ofNullable(ready.get(topic))
                        .map(feed -> feed.room().fullPartitions(backlog))
                        .orElse(List.of()));
    }

    private boolean isPausedOnRequest(String topic) {
        FeedEntry entry = state.feeds().get(topic);
        return entry != null && entry.getPaused();
    }

    private Optional<String> problemOf(String topic, boolean declared) {
        if (!declared) {
            return Optional.of("no live gateway was given this feed");
        }
        if (isPausedOnRequest(topic)) {
            return Optional.of(PAUSED);
        }
        if (problems.containsKey(topic) || !ready.containsKey(topic)) {
            return Optional.of(problems.getOrDefault(topic, "it has not been looked at yet"));
        }
        return partialProblemOf(topic)
                .or(() -> Optional.of(NOT_BEGUN).filter(unused -> awaitsTheActiveGateway(topic)))
                .or(() -> Optional.of("its start is being looked up").filter(unused -> isSearching(topic)));
    }

    /** What this gateway has seen for itself, or the active one has put in the ledger. */
    private Optional<String> partialProblemOf(String topic) {
        SortedMap<Integer, String> reasons = new TreeMap<>();
        state.obstacles().stream()
                .filter(obstacle -> obstacle.getTopic().equals(Positions.FEED + topic))
                .forEach(obstacle -> reasons.put(obstacle.getPartition(), obstacle.getReason()));
        Optional.ofNullable(ready.get(topic))
                .ifPresent(feed -> leaderless(feed.topic()).forEach(partition -> reasons.put(partition, NO_LEADER)));
        if (reasons.containsKey(Obstacles.OUTLETS)) {
            return Optional.of("its replies and dead letters wait: " + reasons.get(Obstacles.OUTLETS));
        }
        return reasons.entrySet().stream()
                .findFirst()
                .map(first -> "partition %d waits%s: %s"
                        .formatted(
                                first.getKey(),
                                reasons.size() > 1 ? ", like " + (reasons.size() - 1) + " more" : "",
                                first.getValue()));
    }

    private static List<Integer> leaderless(TopicDescription topic) {
        return topic.partitions().stream()
                .filter(partition -> partition.leader() == null)
                .map(TopicPartitionInfo::partition)
                .toList();
    }

    /** A record that is written before a feed has found its start at the end of its topic would be passed over. */
    private boolean isSearching(String topic) {
        return state.checkpoint()
                .map(checkpoint -> checkpoint.getLogs().get(Positions.FEED + topic))
                .filter(mark -> !mark.getNewestMs().isEmpty())
                .map(mark -> mark.getSearchMs().stream().anyMatch(searchMs -> searchMs != Question.NO_SEARCH))
                .orElse(true);
    }

    /** The active gateway stores a feed's position as soon as it hears of it, unless it is too old to know of feeds. */
    private boolean awaitsTheActiveGateway(String topic) {
        return !active.getAsBoolean() && !positions().containsKey(topic);
    }

    private void look() {
        Map<String, FeedSpec> declared = declarations.current(Monotonic.now());
        Map<String, Ready> found = new TreeMap<>();
        declared.forEach((topic, feed) -> {
            if (feed.getPaused()) {
                complain(topic, PAUSED);
                return;
            }
            try {
                Ready next = examine(feed, (int) declared.values().stream()
                        .filter(each -> !each.getPaused())
                        .count());
                found.put(topic, next);
                warnOfLostLeaders(next);
                if (problems.remove(topic) != null) {
                    LOG.info("The feed {} can be read now", topic);
                }
            } catch (UnknownTopicOrPartitionException e) {
                complain(topic, NO_TOPIC);
            } catch (EvenkeelException e) {
                complain(topic, String.valueOf(e.getMessage()));
            } catch (KafkaException e) {
                // What was being read may go on: the consumer waits for a broker by itself.
                if (ready.containsKey(topic) && !(e instanceof AuthorizationException)) {
                    found.put(topic, ready.get(topic));
                } else {
                    complain(topic, connection.describe(e));
                }
            } catch (RuntimeException e) {
                // One that got away would end all looks, in silence.
                complain(topic, "an unexpected error: " + Text.printable(e.toString()));
            }
        });
        ready.keySet().stream()
                .filter(topic -> !declared.containsKey(topic))
                .forEach(topic -> LOG.warn("The feed {} is no longer read: no live gateway was given it", topic));
        ready = found;
        List<String> waiting =
                found.keySet().stream().filter(this::awaitsTheActiveGateway).toList();
        looksInVain = waiting.isEmpty() ? 0 : looksInVain + 1;
        if (looksInVain == LOOKS_BEFORE_WARNING) {
            waiting.forEach(topic -> LOG.warn("The feed {} is not read: {}", topic, NOT_BEGUN));
        }
        if (active.getAsBoolean()) {
            showPositions(Connection.CALL_TIMEOUT);
        }
    }

    private void warnOfLostLeaders(Ready feed) {
        Ready before = ready.get(feed.topic().name());
        leaderless(feed.topic()).stream()
                .filter(partition ->
                        before == null || !leaderless(before.topic()).contains(partition))
                .forEach(partition -> LOG.warn(
                        "Partition {} of the feed {} waits: {}",
                        partition,
                        feed.topic().name(),
                        NO_LEADER));
    }

    private Ready examine(FeedSpec feed, int feeds) {
        TopicDescription topic = Outlets.describe(admin, feed.getTopic());
        if (!Outlets.allows(topic, AclOperation.READ)) {
            throw new EvenkeelException("this user may not read the topic");
        }
        Stream.concat(feed.getReplies().stream(), feed.getDeadLetters().stream())
                .forEach(out -> outlets.of(out).problem().ifPresent(problem -> {
                    throw new EvenkeelException(problem);
                }));
        // The gateway's loop writes there, and cannot stop to look.
        outlets.of(Topic.DEAD_LETTERS.in(connection.pool()));
        long room = Math.min(
                outlets.of(Topic.LEDGER.in(connection.pool())).room(),
                outlets.of(Topic.ASSIGNMENTS.in(connection.pool())).room());
        return new Ready(
                feed,
                topic,
                positions().containsKey(feed.getTopic()) ? Start.EARLIEST : starts.of(feed),
                Math.min(MAX_RECORD_BYTES, room - JOB_BYTES - 4 * JobRules.textLength(feed.getTemplate())),
                new FeedRoom(limits, feed.getTopic(), feeds, topic.partitions().size()));
    }

    /** By topic, as committed. */
    private Map<String, List<Position>> positions() {
        Map<String, List<Position>> positions = new HashMap<>();
        state.checkpoint()
                .ifPresent(checkpoint -> checkpoint.getInputs().forEach((name, saved) -> {
                    if (name.startsWith(Positions.FEED) && !saved.isEmpty()) {
                        positions.put(name.substring(Positions.FEED.length()), saved);
                    }
                }));
        return positions;
    }

    private void showPositions(Duration patience) {
        Map<TopicPartition, Long> known = new HashMap<>();
        state.checkpoint()
                .ifPresent(checkpoint -> checkpoint.getInputs().forEach((name, saved) -> {
                    String topic = name.substring(Math.min(name.length(), Positions.FEED.length()));
                    if (name.startsWith(Positions.FEED) && isOurs(topic)) {
                        List<Long> searches =
                                requireNonNull(checkpoint.getLogs().get(name)).getSearchMs();
                        IntStream.range(0, saved.size())
                                .filter(index -> searches.isEmpty() || searches.get(index) == Question.NO_SEARCH)
                                .mapToObj(saved::get)
                                .forEach(at -> known.put(new TopicPartition(topic, at.getPartition()), at.getOffset()));
                    }
                }));
        groupOffsets.show(known, patience);
    }

    private boolean isOurs(String topic) {
        return declarations.current(Monotonic.now()).containsKey(topic) && !NO_TOPIC.equals(problems.get(topic));
    }

    private void complain(String topic, String problem) {
        if (!threads.isShutdown() && !problem.equals(problems.put(topic, problem))) {
            LOG.warn("The feed {} is not read: {}", topic, problem);
        }
    }
}
