package io.evenkeel.internal.scheduling;

import io.evenkeel.internal.scheduling.logs.Log;
import io.evenkeel.internal.scheduling.logs.LossListener;
import io.evenkeel.internal.scheduling.logs.Question;
import io.evenkeel.internal.scheduling.logs.Questions;
import io.evenkeel.internal.scheduling.logs.TopicLayout;
import io.evenkeel.internal.scheduling.members.Membership;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Stands in for Kafka's logs where a test hands the coordinator its records directly: every log is empty. */
final class InstantAnswers {
    private InstantAnswers() {}

    static Coordinator coordinator(
            SchedulingSettings settings,
            PoolState state,
            Membership membership,
            int partitions,
            LongSupplier wall,
            long now) {
        return new Coordinator(
                settings,
                state,
                membership,
                topic -> new TopicLayout("", partitions),
                new LossListener() {},
                wall,
                now);
    }

    /** As {@link Coordinator#tick}, with each question answered in no time. */
    static void tick(Coordinator coordinator, long now, Consumer<Outbox.Batch> commit) {
        Questions questions = coordinator.positions().questions();
        for (boolean answered = true; answered; ) {
            coordinator.tick(now).ifPresent(batch -> {
                coordinator.onCommitted(0, now);
                commit.accept(batch);
            });
            List<Question> asked = questions.take();
            asked.forEach(question -> questions.onAnswer(question, Log.endingAt(0)));
            answered = !asked.isEmpty();
        }
    }
}
