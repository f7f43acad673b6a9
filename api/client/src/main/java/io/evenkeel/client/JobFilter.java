package io.evenkeel.client;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.JobState;
import java.util.Arrays;
import java.util.Collection;
import java.util.stream.Collectors;

/** Says which jobs to retry or cancel, as in {@code JobFilter.batch("nightly").andQueue("gpu")}. Immutable. */
public final class JobFilter {
    private final ObjectNode json;

    private JobFilter(ObjectNode json) {
        this.json = json;
    }

    /** Selects jobs by id. It takes from 1 to 10,000 ids, and cannot be narrowed by queue or state. */
    public static JobFilter ids(Collection<String> ids) {
        ObjectNode json = Json.object();
        ids.forEach(json.putArray("ids")::add);
        return new JobFilter(json);
    }

    public static JobFilter batch(String name) {
        return new JobFilter(Json.object().put("batch", name));
    }

    public static JobFilter queue(String name) {
        return new JobFilter(Json.object()).andQueue(name);
    }

    /** Selects the jobs that are in any of these states. */
    public static JobFilter state(JobState... states) {
        return new JobFilter(Json.object()).andState(states);
    }

    public JobFilter andQueue(String name) {
        return new JobFilter(json.deepCopy().put("queue", name));
    }

    public JobFilter andState(JobState... states) {
        return new JobFilter(json.deepCopy()
                .put("state", Arrays.stream(states).map(States::name).collect(Collectors.joining(","))));
    }

    /**
     * Returns a filter that spares the jobs with {@code runIf: ended}, so that they still run. It applies only to
     * cancelling.
     */
    public JobFilter sparingCleanUps() {
        return new JobFilter(json.deepCopy().put("spareCleanUps", true));
    }

    @Override
    public String toString() {
        return json.toString();
    }

    JsonNode json() {
        return json;
    }
}
