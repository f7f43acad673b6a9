package io.evenkeel.internal.jobs;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.function.Function;

/**
 * Converts one type of field value from JSON, from a CSV cell, and to JSON. A value that cannot be read causes an
 * {@link IllegalArgumentException} whose message either follows the field's name ("must be an array") or starts with
 * the quoted value.
 *
 * @param fromCell gives the JSON that a CSV cell stands for, so that both formats pass the same checks
 */
record Form<T>(Function<JsonNode, T> fromJson, Function<String, JsonNode> fromCell, Function<T, JsonNode> toJson) {}
