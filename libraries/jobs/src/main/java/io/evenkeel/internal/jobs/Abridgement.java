package io.evenkeel.internal.jobs;

import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Shortens the records of attempts that a gateway holds, when the gateway is short of memory. Counts, states and times
 * are kept, and the full output is still in the attempt's log. No method changes its argument: each returns a shortened
 * copy, or the argument itself if there is nothing to drop.
 */
public final class Abridgement {
    /** Stands for text that is left out. */
    static final String MARK = "…";

    private static final int REASON_LENGTH = 72;
    private static final int OUTPUT_TAIL_BYTES = 64;

    private Abridgement() {}

    /** Returns the task without its output and its earlier attempts, and with only the start of its reason. */
    public static TaskEntry of(TaskEntry task) {
        if (JobMemory.ofDetail(task) == 0) {
            return task;
        }
        List<String> failedOn = task.getFailedOn();
        TaskEntry brief = JobRules.shallowCopy(task, new TaskEntry());
        brief.setStatus(abridged(task.getStatus(), output -> MARK));
        brief.setFailedOn(List.copyOf(failedOn.subList(Math.max(0, failedOn.size() - 1), failedOn.size())));
        brief.setEarlier(List.of());
        return brief;
    }

    /**
     * Returns an ended job without its earlier attempts, and with only the start of each reason and the end of each
     * task's output.
     */
    public static JobEntry of(JobEntry ended) {
        JobResult result = ended.getResult().orElseThrow();
        if (ended.getEarlier().isEmpty()
                && isBrief(result.getReason(), REASON_LENGTH)
                && result.getTasks().stream()
                        .allMatch(task -> isBrief(task.getReason(), REASON_LENGTH)
                                && isBrief(task.getOutput(), OUTPUT_TAIL_BYTES))) {
            return ended;
        }
        JobResult briefResult = JobRules.shallowCopy(result, new JobResult());
        briefResult.setReason(result.getReason().map(Abridgement::start).orElse(null));
        briefResult.setTasks(result.getTasks().stream()
                .map(task -> abridged(task, output -> Outputs.tail(output, OUTPUT_TAIL_BYTES)))
                .toList());
        JobEntry brief = JobRules.shallowCopy(ended, new JobEntry());
        brief.setResult(briefResult);
        brief.setEarlier(List.of());
        return brief;
    }

    private static TaskStatus abridged(TaskStatus status, UnaryOperator<String> shortenOutput) {
        TaskStatus brief = JobRules.shallowCopy(status, new TaskStatus());
        brief.setReason(status.getReason().map(Abridgement::start).orElse(null));
        brief.setOutput(status.getOutput().map(shortenOutput).orElse(null));
        return brief;
    }

    private static boolean isBrief(Optional<String> text, int length) {
        return text.isEmpty() || text.get().length() <= length;
    }

    /** One character beyond Latin-1 doubles the size of a string, so such a reason keeps half as many. */
    private static String start(String reason) {
        int room = reason.chars().allMatch(character -> character <= 0xFF) ? REASON_LENGTH : REASON_LENGTH / 2;
        return reason.length() <= room ? reason : Text.head(reason, room - 3) + "...";
    }
}
