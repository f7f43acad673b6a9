package io.evenkeel.internal.gateway.http;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.feeds.FeedState;
import io.evenkeel.internal.gateway.feeds.GroupOffsets;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.jobs.feeds.SlotProgress;
import io.evenkeel.internal.scheduling.feeds.FeedControls;
import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.schemas.FeedPlaces;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.LeaseEntry;
import io.evenkeel.internal.schemas.LogMark;
import io.evenkeel.internal.schemas.Position;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.text.FeedTarget;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Optional;

/** {@code /v1/feeds}: the topics whose records the pool runs, and what operators do to them. */
final class FeedRoutes {
    private final PoolView view;
    private final Pool pool;
    private final Submissions submissions;

    FeedRoutes(PoolView view, Submissions submissions, Pool pool) {
        this.view = view;
        this.submissions = submissions;
        this.pool = pool;
    }

    void list(Context context) {
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        view.feeds().stream()
                                .filter(feed -> reaches(Guard.caller(context), feed))
                                .map(this::toJson)));
    }

    void pause(Context context) {
        answer(
                context,
                submissions.request(RequestKind.PAUSE_FEED, find(context).name()));
    }

    void resume(Context context) {
        FeedState feed = find(context);
        if (feed.declared().filter(FeedSpec::getPaused).isPresent()) {
            throw conflict("the gateways were started with this feed paused; restart them without --feed-paused");
        }
        answer(context, submissions.request(RequestKind.RESUME_FEED, feed.name()));
    }

    void seek(Context context) {
        FeedState feed = find(context);
        long sinceMs = timeOf(body(context, "to").path("to"));
        FeedPlaces targets = new FeedPlaces(generationOf(feed), submissions.search(feed.topic(), sinceMs));
        answer(context, submissions.request(RequestKind.SEEK_FEED, feed.name(), targets));
    }

    void skip(Context context) {
        FeedState feed = find(context);
        JsonNode body = body(context, "partition", "offset");
        int generation = generationOf(feed);
        List<Position> ends = submissions.search(feed.topic(), Question.AFTER_ALL);
        int partition = (int) Http.number("partition", body.path("partition").asText(), 0, ends.size() - 1L);
        long offset = Http.number("offset", body.path("offset").asText(), 0, Long.MAX_VALUE);
        String record = "offset %d of partition %d".formatted(offset, partition);
        if (offset >= ends.get(partition).getOffset()) {
            throw conflict("there is no record at " + record + " yet");
        }
        if (offset < firstToMark(feed, partition)) {
            String id = FeedJobs.id(feed.topic(), FeedJobs.placeOf(partition, offset, generation));
            // A skip that is repeated finds its job cancelled.
            if (feed.group().isPresent()
                    || view.state()
                            .jobs()
                            .get(id)
                            .filter(job -> !job.hasEnded() || job.state() == JobState.CANCELLED)
                            .isEmpty()) {
                throw conflict("the record at " + record + " has already ended");
            }
        } else if (Optional.ofNullable(view.state().feeds().get(feed.name()))
                .filter(entry -> entry.getSkips().size() >= FeedControls.MAX_SKIPS)
                .isPresent()) {
            throw conflict(
                    "at most " + FeedControls.MAX_SKIPS + " unread records may be marked; seek past them instead");
        }
        FeedPlaces place = new FeedPlaces(generation, List.of(new Position(partition, offset)));
        answer(context, submissions.request(RequestKind.SKIP_RECORD, feed.name(), place));
    }

    /**
     * The lowest offset that can still be marked for skipping. Every record below it has already become a job, or has
     * ended.
     */
    private long firstToMark(FeedState feed, int partition) {
        if (feed.group().isEmpty()) {
            return Positions.committed(view.state(), Positions.FEED + feed.topic(), partition);
        }
        return view.state().leases(feed.name()).stream()
                .map(LeaseEntry::getProgress)
                .filter(progress -> progress.getPartition() == partition)
                .flatMap(progress -> SlotProgress.unpack(progress).values().stream())
                .mapToLong(SlotProgress::floor)
                .min()
                .orElse(0);
    }

    private void answer(Context context, boolean done) {
        Http.send(
                context,
                done ? HttpStatus.OK : HttpStatus.ACCEPTED,
                toJson(find(context)).put("done", done));
    }

    private FeedState find(Context context) {
        String topic = context.pathParam("topic");
        String group = context.queryParam("group");
        List<FeedState> found = view.feeds().stream()
                .filter(feed -> feed.topic().equals(topic)
                        && (group == null || groupOf(feed).equals(group)))
                .toList();
        if (found.size() > 1) {
            throw conflict("several groups have a feed of this topic; name one of "
                    + found.stream().map(feed -> Text.quote(groupOf(feed))).collect(joining(", ")));
        }
        return found.stream()
                .findFirst()
                .orElseThrow(() -> new Problem(
                        HttpStatus.NOT_FOUND,
                        "the pool has no feed " + Text.quote(topic)
                                + (group == null ? "" : " in the group " + Text.quote(group))));
    }

    /**
     * Whether the user may see the feed. The queue of an undeclared feed is unknown, so only users who reach all queues
     * see such a feed.
     */
    private static boolean reaches(User user, FeedState feed) {
        return user.reachesAll()
                || feed.declared()
                        .filter(spec -> user.reaches(spec.getTemplate().getQueue()))
                        .isPresent();
    }

    private String groupOf(FeedState feed) {
        return feed.group().orElse(GroupOffsets.group(pool));
    }

    private int generationOf(FeedState feed) {
        Optional<Integer> generation = feed.group().isPresent()
                ? view.state().leases(feed.name()).stream()
                        .map(LeaseEntry::getGeneration)
                        .reduce(Integer::sum)
                : view.state()
                        .checkpoint()
                        .map(checkpoint -> checkpoint.getLogs().get(Positions.FEED + feed.topic()))
                        .map(LogMark::getGeneration);
        return generation.orElseThrow(
                () -> conflict("the pool has not begun to read this feed; --feed-start says where it will"));
    }

    private static JsonNode body(Context context, String... fields) {
        JsonNode body = Http.body(context);
        AuditLog.note(context, body.toString());
        body.fieldNames().forEachRemaining(field -> {
            if (!List.of(fields).contains(field)) {
                throw Problem.inField(field, "is unknown; this route takes " + String.join(", ", fields));
            }
        });
        return body;
    }

    private static long timeOf(JsonNode to) {
        try {
            return FeedTarget.parse(to.asText());
        } catch (IllegalArgumentException e) {
            throw Problem.inField("to", String.valueOf(e.getMessage()));
        }
    }

    private static Problem conflict(String detail) {
        return new Problem(HttpStatus.CONFLICT, detail);
    }

    private ObjectNode toJson(FeedState status) {
        ObjectNode json = Json.object()
                .put("topic", status.topic())
                .put("direct", status.group().isPresent())
                .put("group", groupOf(status))
                .put("ready", status.problem().isEmpty())
                .put("paused", status.paused())
                .put("full", !status.fullPartitions().isEmpty())
                .put("backlog", status.backlog())
                .put("endedPerSecond", view.activity().endedPerSecond(status.name()));
        status.lag().ifPresent(lag -> json.put("lag", lag));
        status.problem().or(() -> whyFull(status.fullPartitions())).ifPresent(reason -> json.put("reason", reason));
        status.declared().ifPresent(feed -> putSettings(json, feed));
        if (status.group().isPresent()) {
            ArrayNode nodes = json.putArray("nodes");
            status.slots()
                    .forEach((node, slots) -> nodes.addObject().put("id", node).put("slots", slots));
            ArrayNode stuck = json.putArray("stuck");
            status.stuck()
                    .forEach(record -> stuck.addObject()
                            .put("partition", record.getPartition())
                            .put("offset", record.getOffset()));
        }
        return json;
    }

    private static void putSettings(ObjectNode json, FeedSpec feed) {
        Job template = feed.getTemplate();
        json.put("type", template.getType())
                .put("queue", template.getQueue())
                .put("ordered", feed.getOrdered())
                .put("keepsResults", feed.getKeepsResults())
                .put("maxAttempts", template.getMaxAttempts())
                .put("firstBackoffMs", feed.getFirstBackoffMs())
                .put("longestBackoffMs", feed.getLongestBackoffMs());
        template.getArgs().forEach(json.putArray("args")::add);
        template.getTimeout().ifPresent(millis -> json.put("timeoutMs", millis));
        feed.getReplies().ifPresent(topic -> json.put("replies", topic));
        feed.getDeadLetters().ifPresent(topic -> json.put("deadLetters", topic));
        feed.getFromGroup().ifPresent(group -> json.put("fromGroup", group));
        feed.getStart().ifPresent(start -> json.put("start", States.name(start)));
        if (feed.getRate() > 0) {
            json.put("rate", feed.getRate());
        }
        if (feed.getKeyRate() > 0) {
            json.put("keyRate", feed.getKeyRate());
        }
        feed.getLookBackMs().ifPresent(millis -> json.put("lookBackMs", millis));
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
