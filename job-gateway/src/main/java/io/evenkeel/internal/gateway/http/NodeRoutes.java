package io.evenkeel.internal.gateway.http;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.gateway.kafka.PoolView;
import io.evenkeel.internal.gateway.kafka.Submissions;
import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.Suspicion;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** {@code /v1/nodes}. */
final class NodeRoutes {
    private final PoolView view;
    private final Submissions submissions;

    NodeRoutes(PoolView view, Submissions submissions) {
        this.view = view;
        this.submissions = submissions;
    }

    void list(Context context) {
        Map<String, List<Suspicion>> byNode =
                view.state().suspicions().stream().collect(groupingBy(Suspicion::getNode));
        Http.send(
                context,
                HttpStatus.OK,
                Http.rows(
                        context,
                        view.members().stream()
                                .map(member -> toJson(member, byNode.getOrDefault(member.id(), List.of())))));
    }

    void drain(Context context) {
        change(context, RequestKind.DRAIN);
    }

    void resume(Context context) {
        change(context, RequestKind.RESUME);
    }

    /** An id must be live or drained already, so that a misspelt one is not taken for done. */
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

    private ObjectNode toJson(Member member, List<Suspicion> suspicions) {
        ObjectNode json = Json.object()
                .put("id", member.id())
                .put("drained", member.drained())
                .put("capacityPerSecond", member.capacityPerSecond())
                .put("utilisation", member.usage().getUtilisation())
                .put("attempts", member.usage().getAttempts());
        suspicions.stream().map(Suspicion::getKind).forEach(json.putArray("avoidedFor")::add);
        suspicions.stream()
                .max(comparingLong(Suspicion::getSince))
                .ifPresent(last -> json.put(
                        "reason",
                        "avoided: it failed %d jobs of the kind %s in a row, which other nodes can run; the last: %s"
                                .formatted(last.getFailures(), Text.quote(last.getKind()), last.getReason())));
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
