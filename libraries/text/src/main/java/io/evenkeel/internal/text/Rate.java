package io.evenkeel.internal.text;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A count per second, minute or hour, as in {@code 50/s}. */
public record Rate(long count, Duration period) {
    private static final Pattern FORM =
            Pattern.compile("(\\d{1,10})\\s*/\\s*(s|sec|second|m|min|minute|h|hr|hour)", Pattern.CASE_INSENSITIVE);

    /** Throws {@link IllegalArgumentException} with a message for the user. */
    public static Rate parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    Text.quote(text) + " is not a rate; give a whole number with /s, /m or /h, as in 50/s");
        }
        return new Rate(
                Long.parseLong(parts.group(1)),
                switch (Character.toLowerCase(parts.group(2).charAt(0))) {
                    case 's' -> Duration.ofSeconds(1);
                    case 'm' -> Duration.ofMinutes(1);
                    default -> Duration.ofHours(1);
                });
    }

    public double perSecond() {
        return (double) count / period.toSeconds();
    }

    /** In the shortest unit that makes it a whole number, or else in seconds with a fraction. */
    public static String format(double perSecond) {
        for (Map.Entry<String, Integer> unit :
                List.of(Map.entry("/s", 1), Map.entry("/m", 60), Map.entry("/h", 3600))) {
            double count = perSecond * unit.getValue();
            if (Math.abs(count - Math.rint(count)) < 1e-9) {
                return Math.round(count) + unit.getKey();
            }
        }
        return BigDecimal.valueOf(perSecond).toPlainString() + "/s";
    }
}
