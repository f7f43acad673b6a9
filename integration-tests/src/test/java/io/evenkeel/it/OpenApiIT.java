package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.client.Schedule;
import io.evenkeel.client.ScheduleClient;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.messaging.Pool;
import io.evenkeel.schemas.JobState;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;

/** Calls every operation of {@code /openapi.json} with its own examples, and holds the answers against its schemas. */
class OpenApiIT {
    private JsonNode document;

    @Test
    void theDescriptionMatchesTheRealRoutes() {
        Pool pool = TestKafka.newPool();
        try (FeedBench bench = new FeedBench(pool);
                TestPool test = new TestPool(pool, gateway -> gateway.feed(bench.feed))) {
            // No node has the feed's type, so its record is still there to be skipped.
            bench.create(new NewTopic(bench.in, 1, (short) 1));
            bench.send(0, "waits");
            bench.awaitReady(test);
            test.add("node-1", worker -> worker.label("zone", "a"));
            test.client.submit(List.of(
                    TestPool.job("done", "sleep", 1).build(),
                    TestPool.job("waits", "other", 1).build()));
            test.awaitState("done", JobState.SUCCEEDED);
            ScheduleClient.at(test.api.url())
                    .set(Schedule.cron(
                            "nightly",
                            "@yearly",
                            List.of(TestPool.job("nap", "sleep", 1).build())));
            FeedBench.eventually(test.client::scale);
            document = test.api.get("/openapi.json");

            List<String> described = new ArrayList<>();
            document.get("paths")
                    .forEachEntry((path, methods) -> methods.forEachEntry((name, operation) -> {
                        String method = name.toUpperCase(Locale.ROOT);
                        described.add(method + " " + path);
                        String body = operation
                                .at("/requestBody/content/application~1json/example")
                                .toString();
                        String address = withExamples(path.replace("{topic}", bench.in), operation)
                                .replace("group=evenkeel.", "group=" + pool.name() + ".");
                        check(test.api.send(method, address, body), operation.get("responses"), method + " " + path);
                    }));

            assertThat(described)
                    .containsExactlyInAnyOrderElementsOf(test.routes().stream()
                            .map(route -> route.method().name() + " " + route.path())
                            .toList());
            assertThat(document.at("/components/schemas/Job/properties").fieldNames())
                    .toIterable()
                    .containsExactlyElementsOf(JobJson.FIELDS);
            conform(
                    Api.json(test.api.send("POST", "/v1/jobs", "{}")),
                    document.at("/components/schemas/Problem"),
                    "a problem");
        }
    }

    static String withExamples(String path, JsonNode operation) {
        StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
        String filled = path;
        for (JsonNode parameter : operation.path("parameters")) {
            if (!parameter.has("example")) {
                continue;
            }
            String name = parameter.get("name").asText();
            filled = filled.replace("{" + name + "}", parameter.get("example").asText());
            if (parameter.get("in").asText().equals("query")) {
                query.add(name + "=" + parameter.get("example").asText());
            }
        }
        return filled + query;
    }

    private void check(HttpResponse<String> response, JsonNode responses, String place) {
        String type =
                response.headers().firstValue("Content-Type").orElseThrow().replaceFirst(";.*", "");
        JsonNode content = responses
                .path(String.valueOf(response.statusCode()))
                .path("content")
                .path(type);
        assertThat(content.isMissingNode())
                .as("%s answered %d as %s: %s", place, response.statusCode(), type, response.body())
                .isFalse();
        if (type.equals("application/json")) {
            conform(Api.json(response), content.get("schema"), place);
        }
    }

    private void conform(JsonNode value, JsonNode given, String place) {
        JsonNode schema =
                given.has("$ref") ? document.at(given.get("$ref").asText().substring(1)) : given;
        String type = value.isIntegralNumber()
                ? "(integer|number)"
                : value.getNodeType().name().toLowerCase(Locale.ROOT);
        assertThat(schema.path("type").toString()).as(place).containsPattern(type);
        if (schema.has("enum")) {
            assertThat(schema.get("enum")).as(place).contains(value);
        }
        schema.path("required")
                .forEach(field -> assertThat(value.has(field.asText()))
                        .as("%s has %s", place, field)
                        .isTrue());
        if (value.isArray()) {
            value.forEach(element -> conform(element, schema.get("items"), place + "[]"));
        } else if (schema.has("properties")) {
            value.forEachEntry(
                    (field, member) -> conform(member, schema.get("properties").path(field), place + "." + field));
        }
    }
}
