package io.evenkeel.internal.gateway.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.scheduling.logs.Bookmark;
import io.evenkeel.internal.scheduling.logs.Log;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Questions;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;

/**
 * Looks up offsets in Kafka for the coordinator, without blocking. Each {@link Question} concerns one partition, and is
 * answered or fails independently of the others. Only the gateway's loop may call it.
 */
final class Inquirer {
    private static final int TIMEOUT_MS = 5000;

    /** For this long after a question, the loop polls briefly so that it sees the answer at once. */
    private static final long SOON_MS = 100;

    private final Connection connection;
    private final Admin admin;
    private final Questions questions;

    /** What the admin client's thread has left for the loop to do. */
    private final Queue<Runnable> arrived = new ConcurrentLinkedQueue<>();

    private int unanswered;
    private long askedAt;

    Inquirer(Connection connection, Admin admin, Questions questions) {
        this.connection = connection;
        this.admin = admin;
        this.questions = questions;
    }

    void askNew() {
        List<Question> fresh = questions.take();
        if (!fresh.isEmpty()) {
            unanswered += fresh.size();
            askedAt = Monotonic.now();
            askForEnds(fresh.stream().filter(Question::isEndOnly).toList());
            fresh.stream()
                    .filter(question -> !question.isEndOnly())
                    .collect(groupingBy(question -> List.of(question.topic(), question.searchMs())))
                    .values()
                    .forEach(this::survey);
        }
    }

    void deliverAnswers() {
        for (Runnable next = arrived.poll(); next != null; next = arrived.poll()) {
            unanswered--;
            next.run();
        }
    }

    boolean expectsAnswer() {
        return unanswered > 0 && Monotonic.now() - askedAt < SOON_MS;
    }

    private void askForEnds(List<Question> asked) {
        if (!asked.isEmpty()) {
            ListOffsetsResult ends = list(asked, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
            asked.forEach(question ->
                    settle(question, of(ends, question).thenApply(end -> Log.endingAt(end.offset()))));
        }
    }

    /**
     * Looks up the start, the end, the searched offset and the topic's id for each question. All the questions must
     * have the same topic and search time.
     */
    private void survey(List<Question> asked) {
        long searchMs = asked.get(0).searchMs();
        ListOffsetsResult starts = list(asked, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
        ListOffsetsResult ends = list(asked, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
        // The search comes after the end is known, or a record that was written between the two could be passed over.
        for (Question question : asked) {
            settle(
                    question,
                    of(starts, question)
                            .thenCompose(start -> of(ends, question)
                                    .thenCompose(end -> search(question, searchMs, end.offset())
                                            .thenCompose(found -> idOf(question)
                                                    .thenApply(id -> new Log(
                                                            id,
                                                            start.offset(),
                                                            end.offset(),
                                                            end.leaderEpoch().orElse(Bookmark.NO_EPOCH),
                                                            found))))));
        }
    }

    private CompletionStage<Long> search(Question question, long searchMs, long end) {
        if (searchMs == Question.NO_SEARCH) {
            return CompletableFuture.completedFuture(end);
        }
        ListOffsetsResult found = searchMs == Question.AFTER_ALL
                ? list(List.of(question), OffsetSpec.latest(), IsolationLevel.READ_COMMITTED)
                : list(List.of(question), OffsetSpec.forTimestamp(searchMs), IsolationLevel.READ_UNCOMMITTED);
        return of(found, question).thenApply(first -> first.offset() < 0 ? end : first.offset());
    }

    /**
     * Looks up the topic's id. This comes after the offsets, so that the offsets of a recreated topic are never paired
     * with the old topic's id.
     */
    private CompletionStage<String> idOf(Question question) {
        String topic = partitionOf(question).topic();
        return admin.describeTopics(List.of(topic), new DescribeTopicsOptions().timeoutMs(TIMEOUT_MS))
                .allTopicNames()
                .toCompletionStage()
                .thenApply(found ->
                        Offsets.layoutOf(requireNonNull(found.get(topic))).id());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The action takes either outcome.
    private void settle(Question question, CompletionStage<Log> answer) {
        answer.whenComplete((log, failure) -> arrived.add(
                failure == null
                        ? () -> questions.onAnswer(question, log)
                        : () -> questions.onFailure(question, explain(failure))));
    }

    private String explain(Throwable failure) {
        return failure.getCause() instanceof TimeoutException || failure instanceof TimeoutException
                ? "it has no leader, or its leader does not answer"
                : connection.describe(new KafkaException(failure));
    }

    private ListOffsetsResult list(List<Question> asked, OffsetSpec which, IsolationLevel isolation) {
        return admin.listOffsets(
                asked.stream()
                        .map(this::partitionOf)
                        .distinct()
                        .collect(toMap(partition -> partition, partition -> which)),
                new ListOffsetsOptions(isolation).timeoutMs(TIMEOUT_MS));
    }

    private CompletionStage<ListOffsetsResultInfo> of(ListOffsetsResult result, Question question) {
        return result.partitionResult(partitionOf(question)).toCompletionStage();
    }

    private TopicPartition partitionOf(Question question) {
        return new TopicPartition(Offsets.fullName(connection.pool(), question.topic()), question.partition());
    }
}
