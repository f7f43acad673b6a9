package io.evenkeel.internal.executor.direct;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.HandlerCall;
import io.evenkeel.internal.executor.NodeAttempt;
import io.evenkeel.internal.executor.OutputTail;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.executor.slots.Turn;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.LogSource;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.jobs.feeds.FeedJobs;
import io.evenkeel.internal.messaging.feeds.FeedRecords;
import io.evenkeel.internal.messaging.feeds.FetchedRecord;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import java.io.PrintStream;
import java.util.ArrayList;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Shows a direct feed's record to its handler as the job that it would have become, so that one handler serves both
 * kinds of feed. The job is made only if the handler asks for it, because that costs more than a short record does.
 * Thread-safe.
 */
final class RecordAttempt implements Attempt, FetchedRecord {
    /** A record has no log, so this much of what a failed attempt printed goes into its reason. */
    private static final int OUTPUT_BYTES = 1000;

    private final FeedSpec feed;
    private final Turn<ConsumerRecord<byte[], byte[]>> turn;
    private final String node;
    private final double speed;
    private final OutputTail printed = new OutputTail();
    private final NodeAttempt.Printer printer = new NodeAttempt.Printer(source -> printed);
    private @Nullable Job job;

    RecordAttempt(FeedSpec feed, Turn<ConsumerRecord<byte[], byte[]>> turn, String node, double speed) {
        this.feed = feed;
        this.turn = turn;
        this.node = node;
        this.speed = speed;
    }

    static String jobId(ConsumerRecord<?, ?> record, int generation) {
        return FeedJobs.id(record.topic(), FeedJobs.placeOf(record.partition(), record.offset(), generation));
    }

    static FeedRecord recordOf(FeedSpec feed, ConsumerRecord<byte[], byte[]> source) {
        FeedRecord record = FeedRecords.of(source);
        record.setReplies(feed.getReplies().orElse(null));
        record.setDeadLetters(feed.getDeadLetters().orElse(null));
        return record;
    }

    Ending run(HandlerCall call, Handlers handlers) {
        Ending ending = call.run(handlers, feed.getTemplate().getType(), this, false);
        Completion completion = ending.completion();
        if (completion.failure().isEmpty()) {
            return ending;
        }
        String output = (completion.output().isEmpty() ? printed.text() : completion.output()).strip();
        String reason = completion.failure().orElseThrow()
                + (output.isEmpty() ? "" : "; it printed: " + Outputs.tail(output, OUTPUT_BYTES));
        return ending.withCompletion(
                completion.isRetriable() ? Completion.failed(reason) : Completion.rejected(reason));
    }

    @Override
    public ConsumerRecord<byte[], byte[]> source() {
        return turn.record();
    }

    @Override
    public synchronized Job job() {
        if (job == null) {
            job = JobRules.shallowCopy(feed.getTemplate());
            job.setId(jobId(turn.record(), turn.generation()));
            job.setArgs(new ArrayList<>(job.getArgs()));
            job.setRecord(recordOf(feed, turn.record()));
        }
        return job;
    }

    @Override
    public int task() {
        return 0;
    }

    @Override
    public int number() {
        return turn.number();
    }

    @Override
    public String node() {
        return node;
    }

    @Override
    public double speed() {
        return speed;
    }

    @Override
    public PrintStream output() {
        return printer.get(LogSource.STDOUT);
    }
}
