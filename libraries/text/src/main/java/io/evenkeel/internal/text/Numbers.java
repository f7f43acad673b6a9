package io.evenkeel.internal.text;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Numbers as people and spreadsheets write them, wherever there is only one way to read them. Each method throws
 * {@link IllegalArgumentException} with a message that starts with the quoted text.
 */
public final class Numbers {
    private static final int MAX_LENGTH = 50;

    /** 1.000 is one in some countries and a thousand in others. */
    private static final Pattern AMBIGUOUS = Pattern.compile("[1-9]\\d{0,2}[.,]\\d{3}");

    private static final Pattern PLAIN = Pattern.compile("(\\d+([.,]\\d*)?|[.,]\\d+)([eE][+-]?\\d{1,2})?");
    private static final Pattern GROUPED =
            Pattern.compile("([1-9]\\d{0,2}([.,'’_\\h])\\d{3}(?:\\2\\d{3})*)(?:(?!\\2)[.,](\\d+))?");

    /** With a sign before it, or as accountants write it: with a sign after it, or in brackets. */
    private static final Pattern NEGATIVE = Pattern.compile("[-−–](.+)|(.+)-|\\((.+)\\)");

    private static final Pattern FULL_WIDTH = Pattern.compile("[\\uFF01-\\uFF5E]");

    private Numbers() {}

    public static long whole(String text) {
        BigDecimal value = parse(text, "a whole number");
        if (value.stripTrailingZeros().scale() > 0) {
            throw refusal(text, "is not a whole number");
        }
        if (value.toBigInteger().bitLength() >= Long.SIZE) {
            throw refusal(text, "would overflow; the limit is " + Long.MAX_VALUE);
        }
        return value.longValueExact();
    }

    /**
     * Parses a quantity that may or may not have decimals. {@code 1.500} is refused, because it could mean 1.5 or 1500.
     */
    public static BigDecimal exact(String text) {
        return parse(text, "a number");
    }

    /**
     * Parses a quantity that usually has decimals. A single point is taken for a decimal point, so {@code 1.500} is
     * 1.5.
     */
    public static BigDecimal decimal(String text) {
        return AMBIGUOUS.matcher(text).matches() && text.contains(".") ? new BigDecimal(text) : parse(text, "a number");
    }

    /** Replaces the full-width characters that East Asian keyboards type with their ASCII equivalents. */
    static String narrow(String text) {
        return FULL_WIDTH
                .matcher(text)
                .replaceAll(wide -> Matcher.quoteReplacement(Normalizer.normalize(wide.group(), Normalizer.Form.NFKC)));
    }

    private static BigDecimal parse(String text, String expected) {
        if (text.length() > MAX_LENGTH) {
            throw refusal(text, "is not " + expected + " of at most " + MAX_LENGTH + " characters");
        }
        String signed = narrow(text);
        Matcher negative = NEGATIVE.matcher(signed);
        boolean isNegative = negative.matches();
        String digits = isNegative ? negative.replaceFirst("$1$2$3") : signed.substring(signed.startsWith("+") ? 1 : 0);
        if (AMBIGUOUS.matcher(digits).matches()) {
            throw refusal(text, "could be thousands or decimals; write it without a separator");
        }
        if (!PLAIN.matcher(digits).matches()) {
            Matcher grouped = GROUPED.matcher(digits);
            if (!grouped.matches()) {
                throw refusal(text, "is not " + expected);
            }
            digits = grouped.group(1).replaceAll("\\D", "") + "." + requireNonNullElse(grouped.group(3), "");
        }
        BigDecimal value = new BigDecimal(digits.replace(',', '.'));
        return isNegative ? value.negate() : value;
    }

    private static IllegalArgumentException refusal(String text, String cause) {
        return new IllegalArgumentException(Text.quote(text) + " " + cause);
    }
}
