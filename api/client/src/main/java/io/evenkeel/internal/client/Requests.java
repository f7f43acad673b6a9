package io.evenkeel.internal.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Cuts jobs into requests that are within a gateway's limits. */
public final class Requests {
    private static final int MAX_JOBS = 2000;

    /**
     * The size at which a request is full. Each job counts as its JSON text or its memory in the gateway, whichever is
     * larger. This is far below the gateway's limit, so that even a gateway with a small heap has room.
     */
    private static final int MAX_BYTES = 4 << 20;

    /** The most ids in one look-up. */
    public static final int MAX_IDS = 1000;

    private Requests() {}

    /** Returns the statuses of the jobs with these ids, leaving out any job that the pool does not know. */
    public static Stream<JsonNode> lookUp(GatewayHttp http, List<String> ids) {
        return IntStream.iterate(0, from -> from < ids.size(), from -> from + MAX_IDS)
                .boxed()
                .flatMap(from -> {
                    ObjectNode request = Json.object();
                    ids.subList(from, Math.min(ids.size(), from + MAX_IDS)).forEach(request.putArray("ids")::add);
                    return http.send("POST", "/v1/jobs/lookup", request).valueStream();
                });
    }

    /**
     * Sorts the jobs parents first, so that the list can be split into requests at any point. Throws
     * {@link IllegalArgumentException} for a cycle or an unknown parent, which a gateway would find only after it had
     * accepted the earlier requests.
     */
    public static List<Job> inOrder(GatewayHttp http, List<Job> jobs) {
        List<Job> sorted = JobGraph.parentsFirst(jobs);
        Set<String> missing = new HashSet<>(JobGraph.parentsElsewhere(jobs).keySet());
        lookUp(http, List.copyOf(missing))
                .forEach(known -> missing.remove(known.path("id").asText()));
        // A job that the pool already has may name parents that the pool has forgotten, which is no error.
        Map<String, Job> orphans = new LinkedHashMap<>();
        jobs.stream()
                .filter(job -> job.getAfter().stream().anyMatch(missing::contains))
                .forEach(job -> orphans.put(job.getId(), job));
        lookUp(http, List.copyOf(orphans.keySet()))
                .forEach(known -> orphans.remove(known.path("id").asText()));
        orphans.values().stream().findFirst().ifPresent(orphan -> {
            throw JobGraph.unknownParent(
                    orphan,
                    orphan.getAfter().stream()
                            .filter(missing::contains)
                            .findFirst()
                            .orElseThrow());
        });
        return sorted;
    }

    /**
     * Returns the job, or a copy with a random id if it has none. The client chooses the id so that a repeated request
     * cannot create the job twice.
     */
    public static Job named(Job job) {
        return job.getId().isEmpty()
                ? Job.newBuilder(job).setId(UUID.randomUUID().toString()).build()
                : job;
    }

    /** Splits the jobs into request bodies, which are built lazily as the stream is consumed. */
    public static Stream<ArrayNode> of(List<Job> jobs) {
        Iterator<Job> rest = jobs.iterator();
        return Stream.generate(() -> next(rest)).takeWhile(batch -> !batch.isEmpty());
    }

    private static ArrayNode next(Iterator<Job> jobs) {
        ArrayNode batch = Json.MAPPER.createArrayNode();
        for (long bytes = 0; jobs.hasNext() && batch.size() < MAX_JOBS && bytes < MAX_BYTES; ) {
            Job job = jobs.next();
            ObjectNode json = JobJson.write(job);
            batch.add(json);
            bytes += Math.max(Text.utf8Length(json.toString()), JobMemory.of(job));
        }
        return batch;
    }
}
