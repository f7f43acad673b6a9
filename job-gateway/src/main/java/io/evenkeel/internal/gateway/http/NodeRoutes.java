package io.evenkeel.internal.gateway.http;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.gateway.kafka.UnavailableException;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.members.Departures;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.HeldSlots;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** {@code /v1/nodes}. */
final class NodeRoutes {
    private final PoolView view;
    private final Submissions submissions;

    NodeRoutes(PoolView view, Submissions submissions) {
        this.view = view;
        this.submissions = submissions;
    }

    void list(Context context) {
        if (Http.queryFlag(context, "complete").orElse(false) && !view.status().knowsNodes()) {
            throw new UnavailableException("the gateway has not heard from every node yet");
        }
        Map<String, List<Suspicion>> byNode =
                view.state().suspicions().stream().collect(groupingBy(Suspicion::getNode));
        Set<String> leased = nodesWithSlots();
        Stream<ObjectNode> live = view.members().stream()
                .map(member -> toJson(member, byNode.getOrDefault(member.id(), List.of()), Guard.caller(context))
                        .put(
                                "idle",
                                !leased.contains(member.incarnation())
                                        && member.usage().getAttempts() == 0
                                        && view.state().jobs().attemptsOn(member.incarnation()) == 0));
        boolean departed = Http.queryFlag(context, "departed").orElse(false);
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(context, departed ? view.departures().stream().map(NodeRoutes::toJson) : live));
    }

    void drain(Context context) {
        change(context, RequestKind.DRAIN);
    }

    void resume(Context context) {
        change(context, RequestKind.RESUME);
    }

    /**
     * Drains or resumes a node. The node must be live or already drained, so that a misspelt id is refused instead of
     * reported as done.
     */
    private void change(Context context, RequestKind kind) {
        String id = context.pathParam("id");
        if (!view.state().drained().contains(id)
                && view.members().stream().noneMatch(member -> member.id().equals(id))) {
            throw new Problem(HttpStatus.NOT_FOUND, "there is no live or drained node " + Text.quote(id));
        }
        boolean done = submissions.request(kind, id);
        Http.send(
                context,
                done ? HttpStatus.OK : HttpStatus.ACCEPTED,
                Json.object().put("id", id).put("drained", kind == RequestKind.DRAIN));
    }

    /** The incarnations of the nodes that hold a slot of any direct feed. */
    private Set<String> nodesWithSlots() {
        Set<String> runs = new HashSet<>();
        view.state().directFeeds().forEach((name, feed) -> {
            Set<String> holders = view.state().leases(name).stream()
                    .flatMap(partition -> partition.getHeld().stream())
                    .map(HeldSlots::getHolder)
                    .collect(toSet());
            feed.getHolders().stream()
                    .filter(holder -> holders.contains(holder.getId()))
                    .forEach(holder -> runs.add(holder.getIncarnation()));
        });
        return runs;
    }

    private static ObjectNode toJson(Departures.Departure departure) {
        return identityOf(departure.member())
                .put("leftAt", Instant.ofEpochMilli(departure.at()).toString())
                .put("reason", departure.orderly() ? "it was stopped" : "it fell silent");
    }

    private static ObjectNode identityOf(Member member) {
        ObjectNode json = Json.object().put("id", member.id());
        return member.version().isEmpty() ? json : json.put("version", member.version());
    }

    /**
     * Adds the kinds of job for which the node is avoided. The details may concern another team's jobs, so only users
     * who reach all queues see them.
     */
    private static void putSuspicions(ObjectNode json, List<Suspicion> suspicions, User user) {
        ArrayNode kinds = json.putArray("avoidedFor");
        if (user.reachesAll()) {
            suspicions.stream().map(Suspicion::getKind).forEach(kinds::add);
        }
        suspicions.stream()
                .max(comparingLong(Suspicion::getSince))
                .ifPresent(last -> json.put(
                        "reason",
                        user.reachesAll()
                                ? ("avoided: it failed %d jobs of the kind %s in a row, which"
                                                + " other nodes can run; the last: %s")
                                        .formatted(last.getFailures(), Text.quote(last.getKind()), last.getReason())
                                : "avoided for jobs of a kind that it fails, and that other nodes can run"));
    }

    private ObjectNode toJson(Member member, List<Suspicion> suspicions, User user) {
        ObjectNode json = identityOf(member)
                .put("drained", member.drained())
                .put("capacityPerSecond", member.capacityPerSecond())
                .put("utilisation", member.usage().getUtilisation())
                .put("attempts", member.usage().getAttempts())
                .put("coresInUse", member.coresInUse());
        putSuspicions(json, suspicions, user);
        member.executor()
                .map(ExecutorInfo::getOutages)
                .flatMap(outages -> outages.entrySet().stream().min(Map.Entry.comparingByKey()))
                .ifPresent(outage -> json.put(
                        "reason", "its handler for " + Text.quote(outage.getKey()) + " is down: " + outage.getValue()));
        member.fault().ifPresent(fault -> json.put("reason", "faulty: " + fault));
        member.executor().ifPresent(executor -> {
            json.put("cores", executor.getCores())
                    .put("speed", executor.getSpeed())
                    .put("memoryMb", executor.getMemoryMb());
            executor.getLabels().forEach(json.putObject("labels")::put);
            executor.getTypes().forEach(json.putArray("types")::add);
            executor.getPrograms().forEach(json.putArray("programs")::add);
            executor.getSecrets().forEach(json.putArray("secrets")::add);
            executor.getHost().ifPresent(host -> json.put("host", host));
            Holding held = view.state().jobs().withDevicesOn(member.incarnation());
            ObjectNode units = json.putObject("resources");
            ObjectNode used = json.putObject("resourcesInUse");
            new TreeMap<>(executor.getResources()).forEach((name, count) -> {
                units.put(name, count);
                used.put(name, held.amountOf(name));
            });
        });
        return json;
    }
}
