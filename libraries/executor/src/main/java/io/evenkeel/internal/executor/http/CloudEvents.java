package io.evenkeel.internal.executor.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.handlers.Buffers;
import io.evenkeel.internal.text.Json;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;

/**
 * Describes an attempt in the headers of a CloudEvent in binary mode, as version 1.0.2 of the HTTP binding has them.
 * Users' bytes reach a header only percent-encoded, or after a strict check.
 */
final class CloudEvents {
    private static final Pattern MEDIA_TYPE =
            Pattern.compile("(?i)(?!application/cloudevents)[\\w.+-]{1,100}/[\\w.+-]{1,100}( *;[ -~]{0,200})?");
    private static final Pattern TRACE_PARENT = Pattern.compile("[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f]{2}");
    private static final Pattern TRACE_STATE = Pattern.compile("[ -~]{1,512}");
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    /** RFC 3339 has years of four digits. */
    private static final long LAST_TIME_MS =
            Instant.parse("9999-12-31T23:59:59Z").toEpochMilli();

    private CloudEvents() {}

    /** The source and the id are the same for all attempts at a task, so a server can tell a repeat by them. */
    static Map<String, String> headersOf(Attempt attempt, String pool) {
        Job job = attempt.job();
        Map<String, String> headers = new LinkedHashMap<>();
        BiConsumer<String, Object> attribute =
                (name, value) -> headers.put("ce-" + name, encode(String.valueOf(value)));
        attribute.accept("specversion", "1.0");
        attribute.accept("id", job.getTasks() == 1 ? job.getId() : job.getId() + "/" + attempt.task());
        attribute.accept("source", "/evenkeel/" + pool);
        attribute.accept("type", job.getType());
        attribute.accept("task", attempt.task());
        attribute.accept("attempt", attempt.number());
        if (!job.getArgs().isEmpty()) {
            attribute.accept("args", Json.MAPPER.valueToTree(job.getArgs()));
        }
        if (!job.getResources().isEmpty()) {
            attribute.accept(
                    "devices",
                    Json.MAPPER.valueToTree(
                            job.getResources().keySet().stream().collect(toMap(name -> name, attempt::devices))));
        }
        job.getRecord()
                .ifPresentOrElse(
                        record -> {
                            describe(record, attribute);
                            passOn(record, headers);
                        },
                        () -> headers.put(
                                "Content-Type",
                                isJson(job.getPayload().orElse(""))
                                        ? "application/json"
                                        : "text/plain; charset=utf-8"));
        return headers;
    }

    private static void describe(FeedRecord record, BiConsumer<String, Object> attribute) {
        attribute.accept("topic", record.getTopic());
        attribute.accept("partition", record.getPartition());
        attribute.accept("offset", record.getOffset());
        if (record.getTimestamp() >= 0 && record.getTimestamp() <= LAST_TIME_MS) {
            attribute.accept("time", Instant.ofEpochMilli(record.getTimestamp()));
        }
        if (record.getValue().isEmpty()) {
            attribute.accept("tombstone", true);
        }
        record.getKey().filter(ByteBuffer::hasRemaining).ifPresent(key -> {
            // The binding has a server refuse an attribute that is not UTF-8.
            Optional<String> text = Buffers.textOf(key);
            attribute.accept(
                    "partitionkey", text.orElseGet(() -> Base64.getEncoder().encodeToString(Buffers.bytesOf(key))));
            if (text.isEmpty()) {
                attribute.accept("keyencoding", "base64");
            }
        });
    }

    /**
     * Passes on the record's content type and trace context after a strict check. All its headers are also encoded into
     * the single header {@code Evenkeel-Headers}, so that none can act as a header of the request.
     */
    private static void passOn(FeedRecord record, Map<String, String> headers) {
        headers.put("Content-Type", find(record, "content-type", MEDIA_TYPE).orElse("application/octet-stream"));
        find(record, "traceparent", TRACE_PARENT).ifPresent(parent -> {
            headers.put("traceparent", parent);
            find(record, "tracestate", TRACE_STATE).ifPresent(state -> headers.put("tracestate", state));
        });
        if (!record.getHeaders().isEmpty()) {
            headers.put(
                    "Evenkeel-Headers",
                    record.getHeaders().stream()
                            .map(header -> encodeInQuery(UTF_8.encode(header.getName()))
                                    + header.getValue()
                                            .map(value -> "=" + encodeInQuery(value))
                                            .orElse(""))
                            .collect(joining("&")));
        }
    }

    private static Optional<String> find(FeedRecord record, String name, Pattern form) {
        return record.getHeaders().stream()
                .filter(header -> header.getName().equalsIgnoreCase(name))
                .reduce((earlier, later) -> later)
                .flatMap(FeedHeader::getValue)
                .flatMap(Buffers::textOf)
                .filter(form.asMatchPredicate());
    }

    private static boolean isJson(String payload) {
        try {
            return (payload.startsWith("{") || payload.startsWith("["))
                    && Json.parse(payload.getBytes(UTF_8)).isContainerNode();
        } catch (IllegalArgumentException notJson) {
            return false;
        }
    }

    private static String encode(String text) {
        return encode(UTF_8.encode(text), octet -> octet > ' ' && octet < 0x7F && octet != '"' && octet != '%');
    }

    private static String encodeInQuery(ByteBuffer bytes) {
        return encode(bytes, octet -> octet < 0x80 && (Character.isLetterOrDigit(octet) || "-._~".indexOf(octet) >= 0));
    }

    private static String encode(ByteBuffer bytes, IntPredicate isPlain) {
        StringBuilder text = new StringBuilder();
        for (int at = bytes.position(); at < bytes.limit(); at++) {
            byte octet = bytes.get(at);
            if (isPlain.test(Byte.toUnsignedInt(octet))) {
                text.append((char) octet);
            } else {
                text.append('%').append(HEX.toHexDigits(octet));
            }
        }
        return text.toString();
    }
}
