package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Labels as people type them: {@code zone=a}, or just {@code gpu} for {@code gpu=true}. */
public final class Labels {
    private Labels() {}

    public static Map<String, String> parse(List<String> labels) {
        Map<String, String> parsed = new TreeMap<>();
        for (String label : labels) {
            String[] parts = label.split("=", 2);
            String value = parts.length == 1 ? "true" : parts[1].strip();
            String earlier = parsed.put(parts[0].strip(), value);
            if (earlier != null && !earlier.equals(value)) {
                throw new IllegalArgumentException("the label " + Text.quote(parts[0]) + " has two values");
            }
        }
        return parsed;
    }
}
