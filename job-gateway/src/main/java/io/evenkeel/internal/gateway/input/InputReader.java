package io.evenkeel.internal.gateway.input;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.encoding.Codec;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.scheduling.Coordinator;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.BoundedJson;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decodes and checks the input records for one coordinator. It does no I/O but for asking a schema registry. */
public final class InputReader {
    private final Coordinator coordinator;
    private final Codecs codecs;
    private final DemandReader demand;

    public InputReader(Coordinator coordinator, Codecs codecs) {
        this.coordinator = coordinator;
        this.codecs = codecs;
        demand = new DemandReader(codecs.codec(Topic.DEMAND));
    }

    public static Topic<?> topicOf(Input input) {
        return switch (input) {
            case REQUESTS -> Topic.REQUESTS;
            case ALLOCATIONS -> Topic.ALLOCATIONS;
            case REPORTS -> Topic.REPORTS;
            case JOBS -> Topic.JOBS;
            case DEMAND -> Topic.DEMAND;
        };
    }

    /** If the record cannot be decoded just now, this throws and has changed nothing. */
    public void feed(Input input, RawRecord record, long now) {
        Bookmark bookmark = coordinator.positions().of(input.topic());
        if (input == Input.JOBS || input == Input.DEMAND) {
            try {
                coordinator.onRecord(
                        input == Input.JOBS ? job(record, bookmark) : demand.read(record.framed()),
                        record.timestamp(),
                        now);
            } catch (UnreadableRecordException | IllegalArgumentException e) {
                coordinator.onDeadLetter(record.asDeadLetter(String.valueOf(e.getMessage())));
            }
        } else {
            record.read(topicOf(input), codecs).ifPresent(value -> {
                if (value instanceof Request request && request.getKind() == RequestKind.UNKNOWN) {
                    codecs.skip(Topic.REQUESTS, record.partition(), record.offset(), "an unknown kind of request");
                } else {
                    coordinator.onRecord(value, record.timestamp(), now);
                }
            });
        }
        bookmark.onTakenIn(record.partition(), record.offset(), record.leaderEpoch(), record.timestamp());
    }

    private Job job(RawRecord record, Bookmark bookmark) throws UnreadableRecordException {
        Job job = decode(record.framed());
        if (job.getId().isEmpty()) {
            // Derive the id from the record's place in the topic, so that every gateway gives it the same id.
            job.setId("job-" + bookmark.nameOf(record.partition(), record.offset()));
        }
        JobRules.shareNames(job);
        return job;
    }

    private Job decode(byte @Nullable [] bytes) throws UnreadableRecordException {
        if (bytes == null || Codec.isAvro(bytes)) {
            Job job = codecs.codec(Topic.JOBS).decode(bytes);
            return naming(() -> "job " + Text.quote(job.getId()), () -> JobRules.check(job));
        }
        JsonNode json = BoundedJson.parse(bytes);
        return naming(() -> JobJson.describe(json), () -> JobJson.read(json));
    }

    private static Job naming(Supplier<String> name, Supplier<Job> reading) {
        try {
            return reading.get();
        } catch (InvalidJobException e) {
            throw new IllegalArgumentException(name.get() + ": " + e.getMessage(), e);
        }
    }
}
