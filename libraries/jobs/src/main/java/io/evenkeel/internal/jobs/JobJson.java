package io.evenkeel.internal.jobs;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;

/** A job as JSON, which is the same over HTTP, in files and on the jobs topic. A null field is an absent one. */
public final class JobJson {
    public static final List<String> FIELDS =
            JobField.ALL.stream().map(JobField::name).toList();

    private static final Job DEFAULTS = withDefaults();

    private JobJson() {}

    /** Returns a valid job, whose id may be empty, or throws {@link InvalidJobException}. */
    public static Job read(JsonNode json) {
        if (!json.isObject()) {
            throw new InvalidJobException("", "a job must be a JSON object");
        }
        json.fieldNames().forEachRemaining(field -> {
            if (!FIELDS.contains(field)) {
                throw new InvalidJobException(
                        field,
                        "unknown field %s; a job has %s".formatted(Text.quote(field), String.join(", ", FIELDS)));
            }
        });
        if (!json.hasNonNull("type")) {
            throw InvalidJobException.of("type", "is required");
        }
        Job job = JobRules.shallowCopy(DEFAULTS);
        for (JobField<?> field : JobField.ALL) {
            if (json.hasNonNull(field.name())) {
                field.read(json.get(field.name()), job);
            }
        }
        return JobRules.check(job);
    }

    public static ObjectNode write(Job job) {
        ObjectNode json = Json.object();
        JobField.ALL.forEach(field -> field.write(job, DEFAULTS, json));
        return json;
    }

    /** A job that has nothing but its id and its type. This is much quicker than a builder. */
    public static Job named(String id, String type) {
        Job job = JobRules.shallowCopy(DEFAULTS);
        job.setId(id);
        job.setType(type);
        return job;
    }

    /** What to call the job in a message, even if it is not valid. */
    public static String describe(JsonNode json) {
        return json.hasNonNull("id") ? "job " + Text.quote(json.get("id").asText()) : "a job without an id";
    }

    /** Returns a job with the schema's defaults. Its empty collections are immutable, so every job can share them. */
    private static Job withDefaults() {
        Job job = Job.newBuilder().setType("").build();
        for (int position = 0; position < Job.getClassSchema().getFields().size(); position++) {
            Object value = job.get(position);
            if (value instanceof List<?> list) {
                job.put(position, List.copyOf(list));
            } else {
                job.put(position, value instanceof Map<?, ?> map ? Map.copyOf(map) : value);
            }
        }
        return job;
    }
}
