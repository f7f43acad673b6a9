package io.evenkeel.gateway;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.FeedNames;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.FeedStart;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * An existing topic whose records the pool runs, with nothing asked of its producers. Each record becomes a job, unless
 * the feed is {@linkplain #direct direct}. Immutable.
 *
 * <pre>{@code
 * Gateway.builder(pool).feed(Feed.of("orders", "invoice").ordered().repliesTo("invoices")).start();
 * }</pre>
 *
 * <p>A feed is read while any live gateway of the pool was given it. Its methods throw {@link IllegalArgumentException}
 * for a value that cannot be used.
 */
public final class Feed {
    private static final Pattern TOPIC = Pattern.compile("(?!\\.{1,2}$)[a-zA-Z0-9._-]{1,249}");

    private static final long MAX_STARTS = 1_000_000_000;

    /** A placeholder for the default group, {@code <pool>.<topic>}, until the pool is known. */
    private static final String DEFAULT_GROUP = "";

    /** Whether a new feed starts at the beginning or at the end of a partition. */
    public enum Start {
        EARLIEST,
        LATEST
    }

    private final FeedSpec spec;

    private Feed(FeedSpec spec) {
        JobRules.check(spec.getTemplate());
        this.spec = spec;
    }

    /** A feed whose records go to the handlers of this type. */
    public static Feed of(String topic, String type) {
        return of(topic, Job.newBuilder().setType(type));
    }

    /**
     * A feed that runs a program for each record. The record's value goes to the program's standard input, and the
     * standard output is the reply.
     */
    public static Feed ofCommand(String topic, String program, String... arguments) {
        return of(
                topic,
                Job.newBuilder()
                        .setType(JobRules.COMMAND)
                        .setArgs(Stream.concat(Stream.of(program), Stream.of(arguments))
                                .toList()));
    }

    private static Feed of(String topic, Job.Builder template) {
        return new Feed(FeedSpec.newBuilder()
                .setTopic(requireTopic(topic))
                .setTemplate(template.build())
                .build());
    }

    /**
     * The nodes read the topic themselves, and its records do not become jobs. That is many times faster, and goes on
     * while no gateway is active. The records have no queue, priority or log of their own.
     */
    public Feed direct() {
        return with(copy -> copy.setGroup(copy.getGroup().orElse(DEFAULT_GROUP)));
    }

    /**
     * Makes the feed {@linkplain #direct direct}, and has it use this consumer group in place of
     * {@code <pool>.<topic>}. The feed continues from the group's offsets, and shares the topic with any plain
     * consumers of the group.
     */
    public Feed group(String name) {
        return with(copy -> copy.setGroup(Text.requireName("the group", name)));
    }

    /**
     * Limits a direct feed to starting this many attempts per period, in the whole pool. The starts are spread evenly
     * over the period.
     */
    public Feed rate(long starts, Duration period) {
        return with(copy -> copy.setRate(perSecond(starts, period)));
    }

    /**
     * Like {@link #rate}, but the limit applies to each key separately. This also makes the feed {@linkplain #ordered
     * ordered}.
     */
    public Feed keyRate(long starts, Duration period) {
        return ordered().with(copy -> copy.setKeyRate(perSecond(starts, period)));
    }

    /** Records with one key run one at a time, in order. Those with no key keep no order. */
    public Feed ordered() {
        return with(copy -> copy.setOrdered(true));
    }

    /**
     * Writes each handler's reply to this topic, under the key of its record. The topic is created if it is missing.
     */
    public Feed repliesTo(String topic) {
        return with(copy -> copy.setReplies(requireOther(topic)));
    }

    /**
     * Writes the records that are given up to this topic, as they came, instead of to the pool's dead letters. The
     * topic is created if it is missing.
     */
    public Feed deadLettersTo(String topic) {
        return with(copy -> copy.setDeadLetters(requireOther(topic)));
    }

    /**
     * Starts a new feed at this consumer group's offsets instead of at the first record. The feed waits until no member
     * of the group reads the topic.
     */
    public Feed fromGroup(String group) {
        return with(copy -> copy.setFromGroup(Text.requireName("the group", group)));
    }

    /**
     * Sets where a new feed starts in a partition that has no group offset, like a consumer's
     * {@code auto.offset.reset}. Without this setting, it is an error if the group given to {@link #fromGroup} has no
     * offsets for the topic.
     */
    public Feed startingAt(Start start) {
        return with(copy -> {
            copy.setStart(start == Start.LATEST ? FeedStart.LATEST : FeedStart.EARLIEST);
            copy.setLookBackMs(null);
        });
    }

    /**
     * Like {@link #startingAt}, but at the first record whose timestamp is at most this long before the feed's first
     * start, as with a consumer's {@code by_duration}. A partition that has no such record starts at its end.
     */
    public Feed startingAgo(Duration span) {
        if (span.isNegative()) {
            throw new IllegalArgumentException("a feed cannot start a negative time ago");
        }
        long millis = span.compareTo(Duration.ofMillis(Long.MAX_VALUE)) < 0 ? span.toMillis() : Long.MAX_VALUE;
        return startingAt(Start.EARLIEST).with(copy -> copy.setLookBackMs(millis));
    }

    /**
     * Pauses the feed, so that it reads no more records. The records already read still run to their end, and the
     * feed's position is still shown.
     */
    public Feed paused() {
        return with(copy -> copy.setPaused(true));
    }
    /**
     * Publishes the results of successful records to the pool's results topic, and remembers them. Failures are always
     * published and remembered.
     */
    public Feed keepingResults() {
        return with(copy -> copy.setKeepsResults(true));
    }

    /**
     * Sets the queue of the feed's jobs. A direct feed has no jobs, so there the queue only decides whose usage the
     * feed counts as, and who may see the feed.
     */
    public Feed queue(String name) {
        return with(copy -> copy.getTemplate().setQueue(name));
    }

    /**
     * The cores that one record needs; by default 1. A direct feed cannot use this setting, {@link #memoryMb},
     * {@link #resource} or {@link #requires}.
     */
    public Feed cores(int count) {
        return with(copy -> copy.getTemplate().setCores(count));
    }

    /** The memory that one record needs. */
    public Feed memoryMb(int mebibytes) {
        return with(copy -> copy.getTemplate().setMemoryMb(mebibytes));
    }

    /** What one record needs of something countable, such as {@code gpu}: whole units, or a fraction of one. */
    public Feed resource(String name, double amount) {
        return with(
                copy -> copy.getTemplate().setResources(plus(copy.getTemplate().getResources(), name, amount)));
    }

    /** A label that the node of each record must have. */
    public Feed requires(String label, String value) {
        return with(
                copy -> copy.getTemplate().setRequires(plus(copy.getTemplate().getRequires(), label, value)));
    }

    /** The failures after which a record is given up; by default 3. */
    public Feed maxAttempts(int count) {
        return with(copy -> copy.getTemplate().setMaxAttempts(count));
    }

    /**
     * The wait after a record's first failure, which doubles with each further one up to the longest; by default 1 s
     * and 60 s.
     */
    public Feed backoff(Duration first, Duration longest) {
        if (first.isNegative() || longest.compareTo(first) < 0 || longest.compareTo(Durations.MAX) > 0) {
            throw new IllegalArgumentException("the first wait must be from 0 to the longest, and that at most "
                    + Durations.format(Durations.MAX));
        }
        return with(copy -> {
            copy.setFirstBackoffMs(first.toMillis());
            copy.setLongestBackoffMs(longest.toMillis());
        });
    }

    /** How long one attempt may run; by default for ever. */
    public Feed timeout(Duration limit) {
        return with(copy -> copy.getTemplate().setTimeout(limit.toMillis()));
    }

    public String topic() {
        return spec.getTopic();
    }

    /**
     * Returns the feed's description, with its default group resolved for this pool. Throws
     * {@link IllegalArgumentException} if the settings conflict.
     */
    FeedSpec specIn(Pool pool) {
        FeedSpec full = FeedSpec.newBuilder(spec).build();
        if (!FeedNames.isDirect(spec)) {
            require(spec.getRate() == 0 && spec.getKeyRate() == 0, "has a rate, which only a direct feed can have");
            return full;
        }
        require(!spec.getKeepsResults(), "is direct, and so has no jobs whose results could be kept");
        Job needs = spec.getTemplate();
        require(
                needs.getCores() == 1
                        && needs.getMemoryMb() == 0
                        && needs.getResources().isEmpty()
                        && needs.getRequires().isEmpty(),
                "is direct, and so its records take one core each, and cannot ask for memory, resources or labels");
        String group =
                spec.getGroup().filter(name -> !name.equals(DEFAULT_GROUP)).orElse(pool.name() + "." + topic());
        require(
                !List.of(pool.name() + ".gateway", pool.name() + ".feeds").contains(group),
                "cannot use the group " + group + ", which is the pool's own");
        full.setGroup(group);
        full.setFromGroup(spec.getFromGroup().filter(old -> !old.equals(group)).orElse(null));
        return full;
    }

    private void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException("the feed " + topic() + " " + otherwise);
        }
    }

    private static <V> Map<String, V> plus(Map<String, V> map, String key, V value) {
        Map<String, V> more = new TreeMap<>(map);
        more.put(key, value);
        return more;
    }

    private static double perSecond(long starts, Duration period) {
        if (starts < 1
                || starts > MAX_STARTS
                || period.compareTo(Duration.ofMillis(1)) < 0
                || period.compareTo(Duration.ofDays(1)) > 0) {
            throw new IllegalArgumentException(
                    "a rate must be from 1 to " + MAX_STARTS + " starts, in from 1ms to 24h");
        }
        return starts * 1000.0 / period.toMillis();
    }

    private Feed with(Consumer<FeedSpec> change) {
        FeedSpec copy = FeedSpec.newBuilder(spec).build();
        change.accept(copy);
        return new Feed(copy);
    }

    private String requireOther(String topic) {
        if (topic.equals(topic())) {
            throw new IllegalArgumentException("the feed " + topic + " cannot write to its own topic");
        }
        return requireTopic(topic);
    }

    private static String requireTopic(String topic) {
        if (!TOPIC.matcher(topic).matches()) {
            throw new IllegalArgumentException(Text.quote(topic) + " cannot be the name of a topic");
        }
        return topic;
    }
}
