package io.evenkeel.spring;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.schemas.Job;
import java.util.List;

/** An attempt that a test gives straight to a handler. */
public record FirstAttempt(Job job, int task, int number, String node, double speed) implements Attempt {
    public static FirstAttempt at(Job job) {
        return new FirstAttempt(job, 0, 1, "test", 1);
    }

    static FirstAttempt ofStep(String step, long execution, String partition) {
        return at(Job.newBuilder()
                .setType("step." + step)
                .setArgs(List.of(String.valueOf(execution), partition))
                .build());
    }

    public Completion by(List<JobHandler> handlers) throws Exception {
        return handlers.stream()
                .filter(handler -> handler.type().equals(job.getType()))
                .findFirst()
                .orElseThrow()
                .handle(this);
    }
}
