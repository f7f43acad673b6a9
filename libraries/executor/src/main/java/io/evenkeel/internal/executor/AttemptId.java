package io.evenkeel.internal.executor;

import io.evenkeel.internal.schemas.Report;
import io.evenkeel.schemas.Assignment;

/** Names an attempt throughout the life of a pool. */
public record AttemptId(long sequence, int task, int attempt) {
    public static AttemptId of(Assignment assignment) {
        return new AttemptId(assignment.getSequence(), assignment.getTask(), assignment.getAttempt());
    }

    public static AttemptId of(Report report) {
        return new AttemptId(report.getSequence(), report.getTask(), report.getAttempt());
    }
}
