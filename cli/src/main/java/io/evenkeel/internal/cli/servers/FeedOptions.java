package io.evenkeel.internal.cli.servers;

import static java.util.Objects.requireNonNull;

import io.evenkeel.gateway.Feed;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Words;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Rate;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Option;

/** The options that give a gateway its feeds. Each may be repeated, and names the feed's topic first. */
final class FeedOptions {
    private static final String COMMAND = JobRules.COMMAND + ":";

    @Option(
            names = "--feed",
            paramLabel = "TOPIC=TYPE",
            split = ",",
            description = "Run the records of an existing topic; repeatable."
                    + " TYPE may be command:PROGRAM, which gets the value on standard input.")
    private List<String> types = new ArrayList<>();

    @Option(
            names = "--feed-args",
            paramLabel = "TOPIC=WORDS",
            split = ",",
            description = "The arguments of a feed's program, between spaces.")
    private List<String> arguments = new ArrayList<>();

    @Option(
            names = "--feed-direct",
            paramLabel = "TOPIC",
            split = ",",
            description = "The nodes read the topic themselves, and its records do not become jobs.")
    private List<String> direct = new ArrayList<>();

    @Option(
            names = "--feed-group",
            paramLabel = "TOPIC=GROUP",
            split = ",",
            description = "The consumer group of a direct feed (default: POOL.TOPIC).")
    private List<String> ownGroups = new ArrayList<>();

    @Option(
            names = "--feed-rate",
            paramLabel = "TOPIC=N/s",
            split = ",",
            description = "The most starts of a direct feed in the whole pool; also N/m and N/h.")
    private List<String> rates = new ArrayList<>();

    @Option(
            names = "--feed-key-rate",
            paramLabel = "TOPIC=N/s",
            split = ",",
            description = "Likewise for each key. It makes the feed ordered.")
    private List<String> keyRates = new ArrayList<>();

    @Option(
            names = "--feed-ordered",
            paramLabel = "TOPIC",
            split = ",",
            description = "Records with one key run one at a time, in order.")
    private List<String> ordered = new ArrayList<>();

    @Option(
            names = "--feed-replies",
            paramLabel = "TOPIC=OUT",
            split = ",",
            description = "Where a feed's replies go (default: nowhere).")
    private List<String> replies = new ArrayList<>();

    @Option(
            names = "--feed-dead-letters",
            paramLabel = "TOPIC=OUT",
            split = ",",
            description = "Where records that are given up go (default: the pool's dead letters).")
    private List<String> deadLetters = new ArrayList<>();

    @Option(
            names = "--feed-from-group",
            paramLabel = "TOPIC=GROUP",
            split = ",",
            description = "Start a new feed at that group's offsets (default: at the earliest record).")
    private List<String> groups = new ArrayList<>();

    @Option(
            names = "--feed-start",
            paramLabel = "TOPIC=earliest|latest",
            split = ",",
            description = "Where a new feed starts if no group's offset says (default: earliest).")
    private List<String> starts = new ArrayList<>();

    @Option(
            names = "--feed-paused",
            paramLabel = "TOPIC",
            split = ",",
            description = "Take in no more records, and finish those that have been.")
    private List<String> paused = new ArrayList<>();

    @Option(
            names = "--feed-queue",
            paramLabel = "TOPIC=QUEUE",
            split = ",",
            description = "The queue of a feed's jobs, and of its usage (default: default).")
    private List<String> queues = new ArrayList<>();

    @Option(
            names = "--feed-cores",
            paramLabel = "TOPIC=N",
            split = ",",
            description = "The cores that one record needs (default: 1).")
    private List<String> cores = new ArrayList<>();

    @Option(
            names = "--feed-memory-mb",
            paramLabel = "TOPIC=N",
            split = ",",
            description = "The memory that one record needs.")
    private List<String> memories = new ArrayList<>();

    @Option(
            names = "--feed-resources",
            paramLabel = "TOPIC=NAME=AMOUNT",
            split = ",",
            description = "What one record needs of something countable, as in frames=gpu=0.5; repeatable.")
    private List<String> resources = new ArrayList<>();

    @Option(
            names = "--feed-requires",
            paramLabel = "TOPIC=LABEL[=VALUE]",
            split = ",",
            description = "A label that the node of each record must have; repeatable.")
    private List<String> labels = new ArrayList<>();

    @Option(
            names = "--feed-max-attempts",
            paramLabel = "TOPIC=N",
            split = ",",
            description = "The failures after which a record is given up (default: 3).")
    private List<String> attempts = new ArrayList<>();

    @Option(
            names = "--feed-backoff",
            paramLabel = "TOPIC=FIRST..LONGEST",
            split = ",",
            description = "The waits between a record's attempts, which double (default: 1s..60s).")
    private List<String> backoffs = new ArrayList<>();

    @Option(
            names = "--feed-timeout",
            paramLabel = "TOPIC=TIME",
            split = ",",
            description = "How long one attempt at a record may run (default: for ever).")
    private List<String> timeouts = new ArrayList<>();

    @Option(
            names = "--feed-keep-results",
            paramLabel = "TOPIC",
            split = ",",
            description = "Publish and remember a feed's successes too, as other jobs' are.")
    private List<String> keepingResults = new ArrayList<>();

    /** Throws {@link BadInputException} with the name of the option that is at fault. */
    List<Feed> feeds() {
        Map<String, String> typeOf = byTopic("--feed", types);
        Map<String, Feed> feeds = new LinkedHashMap<>();
        typeOf.forEach((topic, type) ->
                feeds.put(topic, BadInputException.checking("--feed", () -> feed(topic, type, List.of()))));
        amend(
                feeds,
                "--feed-args",
                arguments,
                (feed, words) -> feed(feed.topic(), requireNonNull(typeOf.get(feed.topic())), Words.split(words)));
        direct.forEach(topic -> amend(feeds, "--feed-direct", topic.strip(), Feed::direct));
        amend(
                feeds,
                "--feed-group",
                ownGroups,
                (feed, group) -> requireDirect(feed).group(group));
        amend(feeds, "--feed-rate", rates, (feed, text) -> {
            Rate rate = Rate.parse(text);
            return requireDirect(feed).rate(rate.count(), rate.period());
        });
        amend(feeds, "--feed-key-rate", keyRates, (feed, text) -> {
            Rate rate = Rate.parse(text);
            return requireDirect(feed).keyRate(rate.count(), rate.period());
        });
        ordered.forEach(topic -> amend(feeds, "--feed-ordered", topic.strip(), Feed::ordered));
        keepingResults.forEach(topic -> amend(feeds, "--feed-keep-results", topic.strip(), Feed::keepingResults));
        amend(feeds, "--feed-replies", replies, Feed::repliesTo);
        amend(feeds, "--feed-dead-letters", deadLetters, Feed::deadLettersTo);
        amend(feeds, "--feed-from-group", groups, Feed::fromGroup);
        amend(feeds, "--feed-start", starts, (feed, end) -> feed.startingAt(start(end)));
        paused.forEach(topic -> amend(feeds, "--feed-paused", topic.strip(), Feed::paused));
        amend(feeds, "--feed-queue", queues, Feed::queue);
        amend(feeds, "--feed-cores", cores, (feed, count) -> feed.cores(whole(count)));
        amend(feeds, "--feed-memory-mb", memories, (feed, size) -> feed.memoryMb(whole(size)));
        resources.forEach(pair -> amend(feeds, "--feed-resources", List.of(pair), FeedOptions::withResources));
        labels.forEach(pair -> amend(feeds, "--feed-requires", List.of(pair), FeedOptions::withLabels));
        amend(feeds, "--feed-max-attempts", attempts, (feed, count) -> feed.maxAttempts(whole(count)));
        amend(feeds, "--feed-backoff", backoffs, FeedOptions::withBackoff);
        amend(feeds, "--feed-timeout", timeouts, (feed, limit) -> feed.timeout(Durations.parse(limit)));
        return List.copyOf(feeds.values());
    }

    private Feed requireDirect(Feed feed) {
        if (direct.stream().map(String::strip).noneMatch(feed.topic()::equals)) {
            throw new IllegalArgumentException(
                    "the feed " + feed.topic() + " is not direct; add --feed-direct " + feed.topic());
        }
        return feed;
    }

    private static Feed feed(String topic, String type, List<String> arguments) {
        if (type.equals(JobRules.COMMAND) || type.equals(COMMAND)) {
            throw new IllegalArgumentException(
                    "name the program, as in " + Text.quote(topic + "=" + COMMAND + "/path/to/it"));
        }
        if (type.startsWith(COMMAND)) {
            return Feed.ofCommand(topic, type.substring(COMMAND.length()).strip(), arguments.toArray(String[]::new));
        }
        if (!arguments.isEmpty()) {
            throw new IllegalArgumentException("the feed " + topic + " runs no program");
        }
        return Feed.of(topic, type);
    }

    private static void amend(
            Map<String, Feed> feeds, String option, List<String> pairs, BiFunction<Feed, String, Feed> change) {
        byTopic(option, pairs)
                .forEach((topic, value) -> amend(feeds, option, topic, feed -> change.apply(feed, value)));
    }

    private static void amend(Map<String, Feed> feeds, String option, String topic, UnaryOperator<Feed> change) {
        Feed feed = feeds.get(topic);
        if (feed == null) {
            throw new BadInputException(option + ": no --feed reads the topic " + Text.quote(topic));
        }
        feeds.put(topic, BadInputException.checking(option, () -> change.apply(feed)));
    }

    private static Map<String, String> byTopic(String option, List<String> pairs) {
        return Pairs.byName(
                option, pairs, pair -> option + ": " + Text.quote(pair) + " must be a topic, '=' and a value");
    }

    /** Reads the text as a job's field of this name is read. */
    private static Job needs(String field, String text) {
        return JobJson.read(Json.object().put("type", "any").put(field, text));
    }

    private static Feed withResources(Feed feed, String text) {
        Feed more = feed;
        for (Map.Entry<String, Double> resource :
                needs("resources", text).getResources().entrySet()) {
            more = more.resource(resource.getKey(), resource.getValue());
        }
        return more;
    }

    private static Feed withLabels(Feed feed, String text) {
        Feed more = feed;
        for (Map.Entry<String, String> label :
                needs("requires", text).getRequires().entrySet()) {
            more = more.requires(label.getKey(), label.getValue());
        }
        return more;
    }

    private static Feed withBackoff(Feed feed, String range) {
        String[] waits = range.split("\\.\\.", -1);
        if (waits.length != 2) {
            throw new IllegalArgumentException(Text.quote(range) + " must be two waits, such as 1s..60s");
        }
        return feed.backoff(Durations.parse(waits[0]), Durations.parse(waits[1]));
    }

    private static Feed.Start start(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "earliest" -> Feed.Start.EARLIEST;
            case "latest" -> Feed.Start.LATEST;
            default -> throw new IllegalArgumentException(Text.quote(text) + " must be earliest or latest");
        };
    }

    private static int whole(String text) {
        if (!text.matches("\\d{1,9}")) {
            throw new IllegalArgumentException(Text.quote(text) + " is not a whole number");
        }
        return Integer.parseInt(text);
    }
}
