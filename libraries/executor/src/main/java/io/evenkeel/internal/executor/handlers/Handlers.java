package io.evenkeel.internal.executor.handlers;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** All the handlers of a node, by type. Thread-safe. */
public final class Handlers implements AutoCloseable {
    private static final int MAX_OUTAGE_BYTES = 300;

    private final Map<String, JobHandler> inJava;
    private final Map<String, NodeHandler> outside;

    /** Takes the handlers that run inside the JVM and those that run outside it. No type may be in both maps. */
    public Handlers(Map<String, JobHandler> inJava, Map<String, NodeHandler> outside) {
        this.inJava = Map.copyOf(inJava);
        this.outside = Map.copyOf(outside);
    }

    public List<String> types() {
        return Stream.concat(inJava.keySet().stream(), outside.keySet().stream())
                .sorted()
                .toList();
    }

    /** The node as it is just now: without the types whose handlers are down. */
    public ExecutorInfo withoutDownTypes(ExecutorInfo node) {
        Map<String, String> outages = new TreeMap<>();
        outside.forEach((type, handler) ->
                handler.outage().ifPresent(reason -> outages.put(type, Text.head(reason, MAX_OUTAGE_BYTES))));
        return outages.isEmpty() ? node : withOutages(node, outages);
    }

    /**
     * Returns a copy of the node's description that lists these outages and omits their types. Omitting a type keeps
     * its work away with gateways of every release.
     */
    public static ExecutorInfo withOutages(ExecutorInfo node, Map<String, String> outages) {
        ExecutorInfo less = JobRules.shallowCopy(node, new ExecutorInfo());
        less.setTypes(node.getTypes().stream()
                .filter(type -> !outages.containsKey(type))
                .toList());
        less.setOutages(outages);
        return less;
    }

    /** Runs on the caller's thread, and throws whatever the handler does. */
    public Ending run(String type, Attempt attempt, boolean hasDevices) throws Exception {
        NodeHandler own = outside.get(type);
        if (hasDevices) {
            outside.values().stream().filter(other -> !other.equals(own)).forEach(other -> other.vacate(attempt));
        }
        if (own != null) {
            return own.run(attempt);
        }
        JobHandler handler = requireNonNull(inJava.get(type), "the node has no handler for this type");
        return Ending.of(requireNonNull(handler.handle(attempt), "the handler returned null"));
    }

    @Override
    public void close() {
        outside.values().forEach(NodeHandler::close);
    }
}
