package io.evenkeel.spring.suite;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What the listeners of one application have been called with. Thread-safe. */
final class Calls {
    private final Map<String, List<String>> byListenerAndKey = new TreeMap<>();

    synchronized void add(String listener, Object key, Object what) {
        byListenerAndKey
                .computeIfAbsent(listener + " " + key, unused -> new ArrayList<>())
                .add(String.valueOf(what));
    }

    /** All that one listener has had. */
    synchronized List<String> of(String listener) {
        return byListenerAndKey.entrySet().stream()
                .filter(calls -> calls.getKey().startsWith(listener + " "))
                .flatMap(calls -> calls.getValue().stream())
                .toList();
    }

    /** Each key's calls are in their order. That between keys is left out. */
    synchronized Map<String, List<String>> all() {
        Map<String, List<String>> copy = new TreeMap<>();
        byListenerAndKey.forEach((key, calls) -> copy.put(key, List.copyOf(calls)));
        return copy;
    }
}
