package io.evenkeel.internal.registry;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.Json;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.avro.Schema;
import org.apache.kafka.common.errors.InterruptException;

/**
 * Looks up the id of a schema, and the schema of an id, in a schema registry. Neither ever changes, so the answers are
 * cached. Thread-safe.
 */
public final class RegistryClient {
    /**
     * How long a reader waits for a schema. The reader may be a gateway's or a node's main loop, so after this time it
     * gives up, and the request continues in the background.
     */
    private static final Duration READER_PATIENCE = Duration.ofSeconds(1);

    /** How long it is remembered that a schema could not be had. */
    private static final Duration FAILURE_MEMORY = Duration.ofSeconds(5);

    private static final int MAX_FAILURES_REMEMBERED = 1000;

    private record Registered(String subject, Schema schema) {}

    private record Fetch(CompletableFuture<Schema> schema, long startedAt) {
        Duration age() {
            return Duration.ofNanos(System.nanoTime() - startedAt);
        }
    }

    private final RegistryHttp http;
    private final boolean registers;
    private final Map<Registered, Integer> ids = new ConcurrentHashMap<>();
    private final Map<String, Fetch> fetchesByPath = new ConcurrentHashMap<>();

    /** If {@code registers} is false, the client only looks schemas up, and never registers a missing one. */
    public RegistryClient(RegistryHttp http, boolean registers) {
        this.http = http;
        this.registers = registers;
    }

    public int idOf(String subject, Schema schema) {
        Registered key = new Registered(subject, schema);
        Integer id = ids.get(key);
        if (id == null) {
            id = lookUpOrRegister(subject, schema);
            fetchesByPath.put(path(id), new Fetch(CompletableFuture.completedFuture(schema), System.nanoTime()));
            ids.put(key, id);
        }
        return id;
    }

    public Schema byId(int id) throws UnreadableRecordException {
        return fetch(path(id));
    }

    public Schema byGuid(UUID guid) throws UnreadableRecordException {
        return fetch("/schemas/guids/" + guid);
    }

    private int lookUpOrRegister(String subject, Schema schema) {
        ObjectNode request = Json.object().put("schema", schema.toString());
        RegistryHttp.Answer answer = http.post("/subjects/" + subject, request);
        if (answer.status() == HttpURLConnection.HTTP_NOT_FOUND) {
            if (!registers) {
                throw new RegistryUnavailableException(
                        "%s does not have this release's schema under the subject %s, and registering is switched off"
                                .formatted(http.name(), subject));
            }
            answer = http.post("/subjects/" + subject + "/versions", request);
        }
        if (answer.body().path("id").isInt()) {
            return answer.body().get("id").asInt();
        }
        if (answer.status() == HttpURLConnection.HTTP_CONFLICT) {
            throw new SchemaRefusedException(
                    "%s finds the %s schema incompatible with what the subject %s already holds: %s"
                            .formatted(http.name(), schema.getName(), subject, answer.message()));
        }
        throw new RegistryUnavailableException("%s answers %d for the subject %s: %s"
                .formatted(http.name(), answer.status(), subject, answer.message()));
    }

    private Schema fetch(String path) throws UnreadableRecordException {
        if (fetchesByPath.size() > MAX_FAILURES_REMEMBERED) {
            fetchesByPath.values().removeIf(fetch -> fetch.schema().isCompletedExceptionally());
        }
        Fetch fetch = fetchesByPath.compute(
                path,
                (unused, last) -> last == null
                                || (last.schema().isCompletedExceptionally()
                                        && last.age().compareTo(FAILURE_MEMORY) > 0)
                        ? new Fetch(
                                CompletableFuture.supplyAsync(() -> download(path), RegistryClient::inBackground),
                                System.nanoTime())
                        : last);
        try {
            return fetch.schema().get(READER_PATIENCE.minus(fetch.age()).toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof UnreadableRecordException unreadable) {
                throw unreadable;
            }
            throw new RegistryUnavailableException(
                    String.valueOf(requireNonNull(e.getCause()).getMessage()));
        } catch (TimeoutException e) {
            throw new RegistryUnavailableException(http.name() + " has not answered yet");
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
    }

    private Schema download(String path) {
        RegistryHttp.Answer answer = http.get(path);
        if (answer.status() == HttpURLConnection.HTTP_NOT_FOUND) {
            throw unreadable("the registry has nothing at " + path);
        }
        if (!answer.body().has("schema")) {
            throw new RegistryUnavailableException(
                    "%s answers %d: %s".formatted(http.name(), answer.status(), answer.message()));
        }
        try {
            return new Schema.Parser().parse(answer.body().get("schema").asText());
        } catch (RuntimeException e) {
            throw unreadable("its schema, at " + path + ", is not Avro or refers to other schemas");
        }
    }

    private static CompletionException unreadable(String reason) {
        return new CompletionException(new UnreadableRecordException(reason));
    }

    private static String path(int id) {
        return "/schemas/ids/" + id;
    }

    private static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "evenkeel-registry");
        thread.setDaemon(true);
        thread.start();
    }
}
