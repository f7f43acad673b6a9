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

    /** From 1 to 10,000. They cannot be narrowed further. */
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

    /** Jobs in any of these. */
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

    /** For cancelling only: the jobs with {@code runIf: ended} are left to run. */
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
