package io.evenkeel.internal.simulator.traces;

import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Numbers;
import java.math.BigDecimal;
import java.util.regex.Pattern;

/**
 * Parses the times of a CSV trace that are not dates. A number without a unit is in the file's {@link BareUnit}. Pass
 * every value to {@link #survey} before parsing any, since a value like {@code 116.38} shows that the point in
 * {@code 1.500} is a decimal point and not a thousands separator.
 */
final class BareTimes {
    private static final Pattern CLEAR_DECIMAL = Pattern.compile("\\d*\\.(\\d\\d?|\\d{4,})|(0|\\d{4,})\\.\\d{3}");

    private final BigDecimal unitMs;
    private boolean hasDecimalPoints;

    BareTimes(BareUnit unit) {
        unitMs = BigDecimal.valueOf(unit.length().toMillis());
    }

    void survey(String text) {
        hasDecimalPoints |= CLEAR_DECIMAL.matcher(text).matches();
    }

    boolean areMillis() {
        return unitMs.compareTo(BigDecimal.ONE) == 0;
    }

    BigDecimal millis(String text) {
        if (Durations.hasUnit(text)) {
            return Durations.exactMillis(text);
        }
        return (hasDecimalPoints ? Numbers.decimal(text) : Numbers.exact(text)).multiply(unitMs);
    }
}
