package io.evenkeel.internal.files;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.evenkeel.internal.jobs.JobField;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * A file of jobs: a JSON array, JSON Lines or CSV, told apart by how they begin. People write these by hand, so it
 * takes more than the HTTP API does, and warns of what is legal but probably not meant.
 */
public final class JobFile {
    private static final Vocabulary FIELDS = new Vocabulary(JobJson.FIELDS);

    /** The fields by whose values jobs are grouped. */
    private static final List<String> GROUPS = List.of("type", "queue", "origin", "kind", "batch");

    /**
     * The grouping fields whose values may be normalised, because they need not match a name that a node or a gateway
     * was given.
     */
    private static final Set<String> OWN_GROUPS = Set.of("kind", "batch");

    private static final String COMMENTS = "(?:\\s++|(?://|#)[^\n]*+|/\\*(?:[^*]++|\\*(?!/))*+\\*/)*+";
    private static final Pattern JSON_START = Pattern.compile(COMMENTS + "(?:\\{|\\[" + COMMENTS + "(?:[{\\]]|\\z))");
    private static final ObjectReader LOOSE_JSON = Json.MAPPER
            .reader()
            .withFeatures(
                    JsonReadFeature.ALLOW_JAVA_COMMENTS,
                    JsonReadFeature.ALLOW_YAML_COMMENTS,
                    JsonReadFeature.ALLOW_TRAILING_COMMA,
                    JsonReadFeature.ALLOW_SINGLE_QUOTES,
                    JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES);

    private static final long SHORTEST_LIKELY_TIMEOUT_MS = 1000;

    /** A job, the copy that gets an id, and its entries in lists and maps. */
    private static final int BYTES_PER_JOB = 500;

    private static final int BYTES_PER_VALUE = 64;

    private final TextFile file;
    private final Names names;
    private final List<Job> jobs = new ArrayList<>();
    private final Map<String, Job> byId = new HashMap<>();

    private JobFile(TextFile file) {
        this.file = file;
        this.names = new Names(file);
    }

    /** Every job is valid, and no two differ under one id. Otherwise it throws {@link BadInputException}. */
    public static List<Job> read(TextFile file) {
        String text = file.text();
        JobFile result = new JobFile(file);
        if (JSON_START.matcher(text).lookingAt()) {
            result.readJson(text);
        } else if (!text.isBlank()) {
            new Table(file, text, List.of("type"), JobJson.FIELDS).forEachRow(result::readRow);
        }
        if (result.jobs.isEmpty()) {
            throw file.fault("there are no jobs in it");
        }
        return result.jobs;
    }

    private void readJson(String text) {
        RecordReader reader = new RecordReader(text, 0);
        String place = "line 1";
        try (JsonParser parser = LOOSE_JSON.createParser(reader)) {
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                boolean outerBracket = token == JsonToken.END_ARRAY
                        || (token == JsonToken.START_ARRAY
                                && parser.getParsingContext().getNestingDepth() == 1);
                if (!outerBracket) {
                    place = "line " + parser.currentTokenLocation().getLineNr();
                    JsonNode json = Json.MAPPER.readTree(parser);
                    add(place, json.isObject() ? knownFields(place, json) : json);
                }
                reader.startRecord();
            }
        } catch (IOException e) {
            throw file.fault(reader.isOverLimit() ? place + ": a job is " + RecordReader.TOO_LONG : Json.describe(e));
        } catch (NumberFormatException e) {
            throw file.fault(place + ": a number is out of range");
        }
    }

    private ObjectNode knownFields(String place, JsonNode written) {
        ObjectNode json = Json.object();
        FIELDS.resolve(written.propertyStream().map(Map.Entry::getKey).toList(), "field", file, place)
                .forEach((name, field) -> json.set(field, written.get(name)));
        return json;
    }

    private void readRow(Table.Row row) {
        if (row.text("type").isEmpty() && row.startsWithTotal()) {
            row.leaveOutAsTotal();
            return;
        }
        ObjectNode json = Json.object();
        for (JobField<?> field : JobField.ALL) {
            String cell = row.text(field.name());
            if (!cell.isEmpty()) {
                json.set(field.name(), checking(row.place(), json, () -> field.fromCell(cell)));
            }
        }
        add(row.place(), json);
    }

    private void add(String place, JsonNode json) {
        for (String field : GROUPS) {
            if (json instanceof ObjectNode object && json.path(field).isTextual()) {
                if (OWN_GROUPS.contains(field)) {
                    object.put(field, Names.canonical(json.get(field).asText()).strip());
                }
                names.note(place, field, json.get(field).asText());
            }
        }
        Job job = checking(place, json, () -> JobJson.read(json));
        if (!job.getId().isEmpty()
                && !JobRules.differences(byId.computeIfAbsent(job.getId(), unused -> job), job)
                        .isEmpty()) {
            throw file.fault(place + ": " + JobJson.describe(json)
                    + ": field 'id' is taken by an earlier job with other content");
        }
        warnOfBareTimeout(place, json, job);
        file.keep(BYTES_PER_JOB);
        JobJson.write(job).properties().forEach(field -> inspect(place, field.getKey(), field.getValue()));
        jobs.add(job);
    }

    /**
     * Warns of a suspiciously short timeout with no unit. A bare number is milliseconds here, whereas most other tools
     * take seconds.
     */
    private void warnOfBareTimeout(String place, JsonNode json, Job job) {
        job.getTimeout()
                .filter(timeout ->
                        !Durations.hasUnit(json.path("timeout").asText().strip()))
                .filter(timeout -> timeout < Math.max(job.getCost(), SHORTEST_LIKELY_TIMEOUT_MS))
                .ifPresent(timeout -> file.warn(
                        "timeout",
                        "%s: %s: the timeout has no unit, so it is %d ms%s; for seconds, write %ds"
                                .formatted(
                                        place,
                                        JobJson.describe(json),
                                        timeout,
                                        timeout < job.getCost()
                                                ? ", which is below the cost of "
                                                        + Durations.format(Duration.ofMillis(job.getCost()))
                                                : "",
                                        timeout)));
    }

    /** Counts the memory of every text in the value, and points out characters that look like others. */
    private void inspect(String place, String field, JsonNode value) {
        value.propertyStream().forEach(entry -> inspect(place, field, TextNode.valueOf(entry.getKey())));
        value.forEach(element -> inspect(place, field, element));
        if (value.isTextual()) {
            file.keep(BYTES_PER_VALUE + 2L * value.asText().length());
            Names.unseenCharacter(value.asText())
                    .ifPresent(found -> file.warn(
                            "unseen " + field,
                            "%s: field '%s' has %s, which is kept as it is".formatted(place, field, found)));
        }
    }

    private <T> T checking(String place, JsonNode json, Supplier<T> reading) {
        try {
            return reading.get();
        } catch (IllegalArgumentException e) {
            throw file.fault(place + ": " + JobJson.describe(json) + ": " + e.getMessage());
        }
    }
}
