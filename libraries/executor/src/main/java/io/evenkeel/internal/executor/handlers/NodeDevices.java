package io.evenkeel.internal.executor.handlers;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Which of its machine's devices a node has, and how a command is told of those that it got. Throws
 * {@link IllegalArgumentException} for a declaration that cannot hold.
 *
 * @param mask the node's own {@code CUDA_VISIBLE_DEVICES}, among which its GPUs are counted
 */
public record NodeDevices(Map<String, Range> resources, Optional<String> mask) {
    public static final String CUDA_MASK = "CUDA_VISIBLE_DEVICES";
    public static final NodeDevices NONE = new NodeDevices(Map.of(), Optional.empty());

    /** The machine's units from the index {@code first} on. */
    public record Range(int first, int count) {}

    public NodeDevices {
        Map<String, String> byVariable = new HashMap<>();
        for (String name : new TreeSet<>(resources.keySet())) {
            String other = byVariable.put(variableOf(name), name);
            if (other != null) {
                throw new IllegalArgumentException("the resources %s and %s would share the variable %s"
                        .formatted(Text.quote(other), Text.quote(name), variableOf(name)));
            }
        }
        Range gpus = resources.get(Devices.GPU);
        if (gpus != null
                && mask.isPresent()
                && gpus.first() + gpus.count() > visible(mask.get()).size()) {
            throw new IllegalArgumentException("cannot offer %s%s: %s is %s, which shows %d"
                    .formatted(
                            Plurals.count(gpus.count(), "GPU"),
                            gpus.first() == 0 ? "" : " beside the " + gpus.first() + " of other nodes",
                            CUDA_MASK,
                            Text.quote(mask.get()),
                            visible(mask.get()).size()));
        }
    }

    public Map<String, Integer> counts() {
        return resources.entrySet().stream()
                .collect(Collectors.toUnmodifiableMap(
                        Map.Entry::getKey, resource -> resource.getValue().count()));
    }

    /** Converts the node's indexes, which start at 0, to the machine's, in ascending order. */
    public Map<String, List<Integer>> onMachine(Map<String, List<Integer>> held) {
        Map<String, List<Integer>> indexes = new HashMap<>();
        held.forEach((name, units) -> {
            int first = requireNonNull(resources.get(name)).first();
            indexes.put(name, units.stream().map(unit -> first + unit).sorted().toList());
        });
        return indexes;
    }

    /**
     * The variables that tell a program its devices. A node that offers no GPUs passes on its own
     * {@code CUDA_VISIBLE_DEVICES}, so a command never sees more GPUs than its node does.
     */
    Map<String, String> variablesOf(Attempt attempt) {
        Map<String, String> variables = new HashMap<>();
        resources
                .keySet()
                .forEach(name -> variables.put(variableOf(name), list(attempt.devices(name), String::valueOf)));
        if (resources.containsKey(Devices.GPU)) {
            variables.put(CUDA_MASK, list(attempt.devices(Devices.GPU), this::nameOfGpu));
        } else {
            mask.ifPresent(own -> variables.put(CUDA_MASK, own));
        }
        return variables;
    }

    private String nameOfGpu(int index) {
        return mask.map(own -> visible(own).get(index)).orElseGet(() -> String.valueOf(index));
    }

    private static String list(List<Integer> indexes, Function<Integer, String> name) {
        return indexes.stream().map(name).collect(Collectors.joining(","));
    }

    /** Parses a mask as CUDA does: indexes or UUIDs, up to the first entry that is neither, such as -1. */
    private static List<String> visible(String mask) {
        return Arrays.stream(mask.split(","))
                .map(String::strip)
                .takeWhile(entry -> entry.matches("\\d+|(GPU|MIG)-.+"))
                .distinct()
                .toList();
    }

    private static String variableOf(String resource) {
        return "EVENKEEL_DEVICES_" + resource.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
    }
}
