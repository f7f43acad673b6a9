package io.evenkeel.internal.scheduling.logs;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Where a topic ended at one moment. Once the coordinator has read that far, it has seen all that was written before
 * the moment. The mark stands still, so it is reached however fast the topic grows.
 */
public final class Watermark {
    private final Bookmark bookmark;
    private final int partitions;
    private final Questions questions;
    private List<Question> ends = List.of();
    private int generation;

    Watermark(Bookmark bookmark, int partitions, Questions questions) {
        this.bookmark = bookmark;
        this.partitions = partitions;
        this.questions = questions;
        ask();
    }

    /** The end of each partition, once Kafka has told them all. */
    public Optional<List<Long>> ends() {
        return ends.stream().allMatch(question -> question.answer() != null)
                ? Optional.of(ends.stream()
                        .map(question -> requireNonNull(question.answer()).end())
                        .toList())
                : Optional.empty();
    }

    public boolean isReached() {
        if (generation != bookmark.generation()) {
            // The topic was cut back or replaced, and may never be as long again.
            withdraw();
            ask();
        }
        return ends().filter(known -> IntStream.range(0, partitions)
                        .allMatch(partition -> bookmark.next(partition) >= known.get(partition)))
                .isPresent();
    }

    /** Cancels the watermark's questions. Call it when nobody waits for the watermark any longer. */
    public void withdraw() {
        ends.forEach(Question::withdraw);
    }

    private void ask() {
        generation = bookmark.generation();
        ends = IntStream.range(0, partitions)
                .mapToObj(
                        partition -> questions.ask(new Question(bookmark.topic(), partition, true, Question.NO_SEARCH)))
                .toList();
    }
}
