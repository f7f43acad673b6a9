package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.feeds.FeedWatch;
import io.evenkeel.internal.gateway.kafka.GatewayRunner;
import io.evenkeel.internal.text.Json;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Optional;

/** {@code /v1/feeds}: the topics whose records become jobs. */
final class FeedRoutes {
    private final GatewayRunner gateway;

    FeedRoutes(GatewayRunner gateway) {
        this.gateway = gateway;
    }

    void list(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, gateway.feeds().stream().map(FeedRoutes::toJson)));
    }

    private static ObjectNode toJson(FeedWatch.Status status) {
        ObjectNode json = Json.object()
                .put("topic", status.topic())
                .put("ready", status.problem().isEmpty())
                .put("full", !status.fullPartitions().isEmpty())
                .put("backlog", status.backlog());
        status.problem().or(() -> whyFull(status.fullPartitions())).ifPresent(problem -> json.put("reason", problem));
        status.declared().ifPresent(feed -> {
            json.put("type", feed.getTemplate().getType())
                    .put("queue", feed.getTemplate().getQueue())
                    .put("ordered", feed.getOrdered());
            feed.getReplies().ifPresent(topic -> json.put("replies", topic));
            feed.getDeadLetters().ifPresent(topic -> json.put("deadLetters", topic));
        });
        return json;
    }

    private static Optional<String> whyFull(List<Integer> partitions) {
        return partitions.stream()
                .findFirst()
                .map(first ->
                        "it is full: the records of partition %d%s wait in the topic until earlier ones have ended"
                                .formatted(
                                        first,
                                        partitions.size() > 1 ? " and " + (partitions.size() - 1) + " more" : ""));
    }
}
