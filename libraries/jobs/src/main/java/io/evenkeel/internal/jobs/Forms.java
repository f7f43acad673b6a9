package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Instants;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Numbers;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.RunIf;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The sorts of value that a job's fields have. */
final class Forms {
    static final Form<String> TEXT = new Form<>(Forms::text, TextNode::valueOf, TextNode::valueOf);
    static final Form<String> PAYLOAD = new Form<>(Forms::payload, TextNode::valueOf, TextNode::valueOf);
    static final Form<Integer> WHOLE = new Form<>(Forms::whole, Forms::wholeCell, IntNode::valueOf);

    /** In milliseconds. */
    static final Form<Long> DURATION = new Form<>(
            Forms::millis,
            cell -> Durations.hasUnit(cell) ? TextNode.valueOf(cell) : wholeCell(cell),
            LongNode::valueOf);

    static final Form<List<String>> WORDS =
            new Form<>(Forms::texts, jsonOr(cell -> array(Words.split(cell))), Forms::array);
    static final Form<Map<String, String>> LABELS = new Form<>(Forms::labels, jsonOr(TextNode::valueOf), Forms::object);

    static final Form<List<String>> IDS =
            new Form<>(Forms::ids, jsonOr(cell -> array(Words.split(cell))), Forms::array);
    static final Form<Map<String, String>> VARIABLES =
            new Form<>(Forms::variables, jsonOr(cell -> array(Words.split(cell))), Forms::object);
    static final Form<Map<String, Double>> AMOUNTS = new Form<>(
            Forms::amounts, jsonOr(TextNode::valueOf), amounts -> Json.MAPPER.valueToTree(new TreeMap<>(amounts)));
    static final Form<Map<String, ByteBuffer>> FILES =
            new Form<>(Forms::files, jsonOr(cell -> array(Words.split(cell))), ShippedFiles::toJson);
    static final Form<Boolean> FLAG = new Form<>(Forms::flag, TextNode::valueOf, BooleanNode::valueOf);
    static final Form<RunIf> CONDITION =
            new Form<>(Forms::condition, TextNode::valueOf, condition -> TextNode.valueOf(States.name(condition)));

    /** In milliseconds since 1970. */
    static final Form<Long> INSTANT = new Form<>(
            Forms::instant,
            TextNode::valueOf,
            millis -> TextNode.valueOf(Instant.ofEpochMilli(millis).toString()));

    private static final Pattern BETWEEN_LABELS = Pattern.compile("[,;\\s\\h]+");
    private static final Pattern AMOUNT = Pattern.compile("(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?");
    private static final Pattern AROUND_EQUALS = Pattern.compile("\\h?=\\h?");

    private Forms() {}

    /** A cell for a list or a map may hold its JSON. */
    private static Function<String, JsonNode> jsonOr(Function<String, JsonNode> plain) {
        return cell -> {
            if (!cell.startsWith("[") && !cell.startsWith("{")) {
                return plain.apply(cell);
            }
            try {
                return Json.parse(cell.getBytes(UTF_8));
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException("is " + e.getMessage(), e);
            }
        };
    }

    private static String text(JsonNode value) {
        if (!value.isValueNode() || value.isNull()) {
            throw new IllegalArgumentException("needs a string where it has " + show(value));
        }
        return wellFormed(value.asText());
    }

    /** Half a surrogate pair would not survive UTF-8, and the stored job would then differ from the submitted one. */
    private static String wellFormed(String text) {
        if (text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
            throw new IllegalArgumentException("is not valid Unicode");
        }
        return text;
    }

    private static List<String> texts(JsonNode value) {
        if (!value.isArray()) {
            throw new IllegalArgumentException("must be an array of strings");
        }
        return value.valueStream().map(Forms::text).toList();
    }

    /** A lone string is one id. */
    private static List<String> ids(JsonNode value) {
        return value.isValueNode() ? List.of(text(value)) : texts(value);
    }

    private static Map<String, String> variables(JsonNode value) {
        if (value.isObject()) {
            return labels(value);
        }
        Map<String, String> variables = new HashMap<>();
        for (String setting : ids(value)) {
            String[] parts = setting.split("=", 2);
            if (parts.length < 2 || variables.put(parts[0], parts[1]) != null) {
                // The value may be a secret.
                throw new IllegalArgumentException("needs one NAME=VALUE for " + Text.quote(parts[0]));
            }
        }
        return variables;
    }

    /** An object, or else words of the form NAME=TEXT. */
    private static Map<String, ByteBuffer> files(JsonNode value) {
        if (value.isObject()) {
            return value.propertyStream()
                    .collect(toMap(Map.Entry::getKey, file -> content(file.getKey(), file.getValue())));
        }
        Map<String, ByteBuffer> files = new HashMap<>();
        for (String file : ids(value)) {
            String[] parts = file.split("=", 2);
            if (parts.length < 2 || files.put(parts[0], ByteBuffer.wrap(parts[1].getBytes(UTF_8))) != null) {
                throw new IllegalArgumentException("needs the content of " + Text.quote(parts[0])
                        + " once, as in {\"job.sh\": \"echo hello\"} or 'job.sh=echo hello'");
            }
        }
        return files;
    }

    private static ByteBuffer content(String name, JsonNode value) {
        if (value.isTextual()) {
            return ByteBuffer.wrap(text(value).getBytes(UTF_8));
        }
        if (value.size() != 1 || !value.path("base64").isTextual()) {
            throw new IllegalArgumentException(
                    "needs a string, or an object with only 'base64', as the content of " + Text.quote(name));
        }
        try {
            // The base64 command breaks its output into lines.
            return ByteBuffer.wrap(
                    Base64.getDecoder().decode(value.get("base64").asText().replaceAll("\\s", "")));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("has content for " + Text.quote(name) + " that is not base64", e);
        }
    }

    /**
     * Reads resource amounts, which have the same syntax as labels. An amount of 0 is dropped, as if the resource were
     * not named.
     */
    private static Map<String, Double> amounts(JsonNode value) {
        Map<String, Double> amounts = new HashMap<>();
        labels(value).forEach((name, amount) -> {
            if (!AMOUNT.matcher(amount).matches()) {
                throw new IllegalArgumentException(
                        "needs a number for %s, as in gpu=2 or gpu=0.5".formatted(Text.quote(name)));
            }
            amounts.put(name, Double.valueOf(amount));
        });
        amounts.values().removeIf(amount -> amount == 0);
        return amounts;
    }

    private static boolean flag(JsonNode value) {
        return switch (text(value).strip().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "y", "1" -> true;
            case "false", "no", "n", "0" -> false;
            default -> throw new IllegalArgumentException("must be true or false, not " + show(value));
        };
    }

    private static RunIf condition(JsonNode value) {
        return Stream.of(RunIf.SUCCEEDED, RunIf.FAILED, RunIf.ENDED)
                .filter(condition ->
                        condition.name().equalsIgnoreCase(text(value).strip()))
                .findFirst()
                .orElseThrow(
                        () -> new IllegalArgumentException("must be succeeded, failed or ended, not " + show(value)));
    }

    /**
     * Reads a time that has a zone. A time with no zone could mean different things to a client and a gateway, and a
     * bare number could be seconds or milliseconds, so both are refused.
     */
    private static long instant(JsonNode value) {
        try {
            return Instants.parse(text(value)).toEpochMilli();
        } catch (DateTimeException | ArithmeticException e) {
            throw new IllegalArgumentException(
                    "must be a time with its zone, such as 2030-01-31T22:00:00Z, not " + show(value), e);
        }
    }

    private static JsonNode wholeCell(String cell) {
        return LongNode.valueOf(Numbers.whole(cell));
    }

    private static int whole(JsonNode given) {
        JsonNode value = given.isTextual() ? wholeCell(given.asText().strip()) : given;
        if (!value.canConvertToInt() || !value.canConvertToExactIntegral()) {
            throw new IllegalArgumentException("must be a whole number within its limit, not " + show(value));
        }
        return value.asInt();
    }

    private static long millis(JsonNode value) {
        if (value.isContainerNode()) {
            throw new IllegalArgumentException("needs a duration where it has " + show(value));
        }
        return value.canConvertToLong()
                ? (long) Math.ceil(value.asDouble())
                : Durations.parseOrMillis(value.asText()).toMillis();
    }

    /** Any other JSON than a string reaches the handler as its text, with the keys sorted so that repeats match. */
    private static String payload(JsonNode value) {
        return wellFormed(value.isTextual() ? value.asText() : Json.canonical(value, JobRules.MAX_PAYLOAD_BYTES));
    }

    private static Map<String, String> labels(JsonNode value) {
        if (value.isObject()) {
            return value.propertyStream().collect(toMap(Map.Entry::getKey, label -> text(label.getValue())));
        }
        List<String> labels = value.isTextual()
                ? BETWEEN_LABELS
                        .splitAsStream(AROUND_EQUALS.matcher(text(value)).replaceAll("="))
                        .filter(label -> !label.isEmpty())
                        .toList()
                : texts(value);
        try {
            return Labels.parse(labels);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("is contradictory: " + e.getMessage(), e);
        }
    }

    private static JsonNode array(List<String> texts) {
        return Json.array(texts.stream().map(TextNode::valueOf));
    }

    private static JsonNode object(Map<String, String> texts) {
        ObjectNode json = Json.object();
        texts.forEach(json::put);
        return json;
    }

    /** Describes a value for an error message. An array or object is not written out, since it may be large. */
    private static String show(JsonNode value) {
        if (value.isContainerNode()) {
            return value.isArray() ? "an array" : "an object";
        }
        return Text.quote(value.asText());
    }
}
