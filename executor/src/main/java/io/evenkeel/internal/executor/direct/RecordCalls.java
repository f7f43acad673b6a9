package io.evenkeel.internal.executor.direct;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.executor.HandlerCall;
import io.evenkeel.internal.executor.NodeAttempt;
import io.evenkeel.internal.executor.OutputTail;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * Shows a direct feed's record to its handler as the job that it would have become, so that one handler serves both
 * kinds.
 */
record RecordCalls(Map<String, JobHandler> handlers, String node, double speed) {
    /** A record has no log, so this much of what a failed attempt printed goes into its reason. */
    private static final int OUTPUT_BYTES = 1000;

    static String jobId(ConsumerRecord<?, ?> record, int generation) {
        return FeedJobs.id(record.topic(), FeedJobs.placeOf(record.partition(), record.offset(), generation));
    }

    static FeedRecord recordOf(FeedSpec feed, ConsumerRecord<byte[], byte[]> source) {
        FeedRecord record = FeedRecords.of(source);
        record.setReplies(feed.getReplies().orElse(null));
        record.setDeadLetters(feed.getDeadLetters().orElse(null));
        return record;
    }

    Completion run(HandlerCall call, FeedSpec feed, Turn<ConsumerRecord<byte[], byte[]>> turn) {
        Job job = JobRules.shallowCopy(feed.getTemplate());
        job.setId(jobId(turn.record(), turn.generation()));
        job.setArgs(new ArrayList<>(job.getArgs()));
        job.setRecord(recordOf(feed, turn.record()));
        OutputTail printed = new OutputTail();
        Completion completion = call.run(
                handlers,
                new NodeAttempt(
                        job, 0, turn.number(), node, speed, new NodeAttempt.Printer(printed), Map.of(), List.of()));
        if (completion.failure().isEmpty()) {
            return completion;
        }
        String output = (completion.output().isEmpty() ? printed.text() : completion.output()).strip();
        String reason = completion.failure().orElseThrow()
                + (output.isEmpty() ? "" : "; it printed: " + Outputs.tail(output, OUTPUT_BYTES));
        return completion.isRetriable() ? Completion.failed(reason) : Completion.rejected(reason);
    }
}
