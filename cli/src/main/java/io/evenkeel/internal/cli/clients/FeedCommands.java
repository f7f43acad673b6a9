package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.FeedTarget;
import io.evenkeel.internal.text.Json;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel feed}, and the listing of feeds. */
@Command(
        name = "feed",
        description = "Pause or resume a feed, move its position, or give up a record.",
        subcommands = {
            FeedCommands.Pause.class,
            FeedCommands.Resume.class,
            FeedCommands.Seek.class,
            FeedCommands.Skip.class
        })
public final class FeedCommands {
    /** {@code evenkeel feeds}. */
    @Command(name = "feeds", description = "List the topics whose records the pool runs, and why any is not read.")
    public static final class ListFeeds extends ClientCommand {
        @Override
        public Integer call() {
            return print(
                    http().get("/v1/feeds"),
                    feeds -> table(
                            feeds,
                            "topic",
                            "type",
                            "ordered",
                            "replies",
                            "deadLetters",
                            "backlog",
                            "ready",
                            "lag",
                            "direct",
                            "reason"));
        }
    }

    private abstract static class Change extends ClientCommand {
        @Parameters(index = "0", paramLabel = "TOPIC", description = "The feed's topic.")
        private String topic;

        @Option(
                names = "--group",
                paramLabel = "GROUP",
                description = "Its group, if several have a direct feed of the topic.")
        private @Nullable String group;

        /**
         * Posts an action on the feed. Once the action is done, it prints the feed's name followed by {@code outcome}.
         */
        final Integer send(String action, @Nullable JsonNode body, String outcome) {
            if (topic.isBlank()) {
                throw new BadInputException("the topic cannot be empty");
            }
            return print(
                    http().send(
                                    "POST",
                                    "/v1/feeds/" + GatewayHttp.escape(topic) + "/" + action
                                            + (group == null ? "" : "?group=" + GatewayHttp.escape(group)),
                                    body),
                    feed -> out().println(
                                    feed.path("done").asBoolean()
                                            ? "The feed " + topic + " " + outcome
                                            : "The change is recorded, and takes effect once a gateway is active"));
        }
    }

    @Command(name = "pause", description = "Take in no more of a feed's records. Those taken in run to their end.")
    static final class Pause extends Change {
        @Override
        public Integer call() {
            return send("pause", null, "takes in nothing more until it is resumed");
        }
    }

    @Command(name = "resume", description = "Take in a paused feed's records again.")
    static final class Resume extends Change {
        @Override
        public Integer call() {
            return send("resume", null, "is no longer paused");
        }
    }

    @Command(name = "seek", description = "Move a feed's position, to run records again or to pass over them.")
    static final class Seek extends Change {
        @Option(
                names = "--to",
                required = true,
                paramLabel = "earliest|latest|INSTANT",
                description = "Where it goes on from. An instant has its zone, as in 2030-01-31T22:00:00Z.")
        private String target;

        @Override
        public Integer call() {
            BadInputException.checking("--to", () -> FeedTarget.parse(target));
            return send("seek", Json.object().put("to", target), "goes on from " + target.strip());
        }
    }

    @Command(name = "skip", description = "Give up one record, which goes to the feed's dead letters.")
    static final class Skip extends Change {
        @Parameters(index = "1", paramLabel = "PARTITION", description = "The record's partition.")
        private int partition;

        @Parameters(index = "2", paramLabel = "OFFSET", description = "Its offset there.")
        private long offset;

        @Override
        public Integer call() {
            return send(
                    "skip",
                    Json.object().put("partition", partition).put("offset", offset),
                    "gives up offset " + offset + " of partition " + partition);
        }
    }
}
