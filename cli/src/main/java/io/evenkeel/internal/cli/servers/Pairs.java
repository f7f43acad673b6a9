package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The values of a repeatable option whose form is {@code NAME=VALUE}. */
final class Pairs {
    private Pairs() {}

    /**
     * The values by name, in the order given.
     *
     * @param refusal makes the message for a pair that lacks its name or its value
     */
    static Map<String, String> byName(String option, List<String> pairs, UnaryOperator<String> refusal) {
        Map<String, String> values = new LinkedHashMap<>();
        for (String pair : pairs) {
            String[] parts = pair.split("=", 2);
            if (parts.length < 2 || parts[0].isBlank() || parts[1].isBlank()) {
                throw new BadInputException(refusal.apply(pair));
            }
            String earlier = values.put(parts[0].strip(), parts[1].strip());
            if (earlier != null && !earlier.equals(parts[1].strip())) {
                throw new BadInputException(option + ": " + Text.quote(parts[0].strip()) + " is given two values");
            }
        }
        return values;
    }
}
