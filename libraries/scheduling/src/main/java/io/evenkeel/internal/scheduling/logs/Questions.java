package io.evenkeel.internal.scheduling.logs;

import io.evenkeel.internal.scheduling.state.PoolClock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/**
 * The coordinator's questions to Kafka. The coordinator never blocks on a question: the code that drives it takes the
 * questions, and brings each answer or failure back as an event. A question that failed is asked again, and its
 * partition counts as an obstacle meanwhile.
 */
public final class Questions {
    private static final long RETRY_MS = 1000;

    private record Retry(Question question, long at) {}

    private final PoolClock clock;
    private final Obstacles obstacles;
    private final List<Question> unasked = new ArrayList<>();
    private final Queue<Retry> retries = new ArrayDeque<>();

    Questions(PoolClock clock, Obstacles obstacles) {
        this.clock = clock;
        this.obstacles = obstacles;
    }

    /**
     * Returns the questions to ask now. Each must lead to one call of {@link #onAnswer} or {@link #onFailure}, however
     * late.
     */
    public List<Question> take() {
        while (!retries.isEmpty() && retries.element().at() <= clock.now()) {
            Question again = retries.remove().question();
            if (again.isWithdrawn()) {
                obstacles.clear(again.topic(), again.partition());
            }
            unasked.add(again);
        }
        if (unasked.isEmpty()) {
            return List.of();
        }
        List<Question> due =
                unasked.stream().filter(question -> !question.isWithdrawn()).toList();
        unasked.clear();
        return due;
    }

    public void onAnswer(Question question, Log log) {
        question.settle(log);
        obstacles.clear(question.topic(), question.partition());
    }

    public void onFailure(Question question, String reason) {
        if (!question.isWithdrawn()) {
            obstacles.set(question.topic(), question.partition(), reason);
        }
        retries.add(new Retry(question, clock.now() + RETRY_MS));
    }

    Question ask(Question question) {
        unasked.add(question);
        return question;
    }
}
