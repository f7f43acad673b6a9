package io.evenkeel.internal.executor.programs;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.evenkeel.executor.Attempt;
import io.evenkeel.internal.executor.handlers.Buffers;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * Writes an attempt as one line of JSON. The line is all ASCII, so it reads alike in every locale, and has no character
 * that some reader takes for a line's end.
 */
final class Requests {
    private static final JsonFactory ASCII =
            JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    private Requests() {}

    static byte[] of(Attempt attempt) {
        Job job = attempt.job();
        ByteArrayOutputStream line = new ByteArrayOutputStream(512);
        try (JsonGenerator json = ASCII.createGenerator(line)) {
            json.writeStartObject();
            json.writeStringField("job", job.getId());
            json.writeNumberField("task", attempt.task());
            json.writeNumberField("attempt", attempt.number());
            json.writeFieldName("args");
            json.writeArray(
                    job.getArgs().toArray(String[]::new), 0, job.getArgs().size());
            json.writeStringField("payload", job.getPayload().orElse(null));
            if (job.getRecord().isPresent()) {
                write(json, job.getRecord().get());
            }
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        line.write('\n');
        return line.toByteArray();
    }

    private static void write(JsonGenerator json, FeedRecord record) throws IOException {
        json.writeObjectFieldStart("record");
        json.writeStringField("topic", record.getTopic());
        json.writeNumberField("partition", record.getPartition());
        json.writeNumberField("offset", record.getOffset());
        json.writeNumberField("timestamp", record.getTimestamp());
        write(json, "key", record.getKey());
        write(json, "value", record.getValue());
        json.writeArrayFieldStart("headers");
        for (FeedHeader header : record.getHeaders()) {
            json.writeStartObject();
            json.writeStringField("name", header.getName());
            write(json, "value", header.getValue());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    private static void write(JsonGenerator json, String name, Optional<ByteBuffer> bytes) throws IOException {
        Optional<String> text = bytes.flatMap(Buffers::textOf);
        if (bytes.isPresent() && text.isEmpty()) {
            json.writeBinaryField(name + "Base64", Buffers.bytesOf(bytes.get()));
        } else {
            json.writeStringField(name, text.orElse(null));
        }
    }
}
