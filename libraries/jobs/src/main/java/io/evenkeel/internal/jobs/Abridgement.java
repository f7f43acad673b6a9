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
 * Shortens what a gateway holds of attempts, when its memory is short. Counts, states and times stay, and the whole
 * output is still in its log. Each method returns its argument if that has nothing to lose, and never changes it.
 */
public final class Abridgement {
    /** Stands for text that is left out. */
    static final String MARK = "…";

    private static final int REASON_LENGTH = 72;
    private static final int LAST_WORDS_BYTES = 64;

    private Abridgement() {}

    /** Without its output and its earlier attempts, and with only the start of its reason. */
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

    /** Likewise for a job that has ended, which keeps the last words of each task. */
    public static JobEntry of(JobEntry ended) {
        JobResult result = ended.getResult().orElseThrow();
        if (ended.getEarlier().isEmpty()
                && isBrief(result.getReason(), REASON_LENGTH)
                && result.getTasks().stream()
                        .allMatch(task -> isBrief(task.getReason(), REASON_LENGTH)
                                && isBrief(task.getOutput(), LAST_WORDS_BYTES))) {
            return ended;
        }
        JobResult briefResult = JobRules.shallowCopy(result, new JobResult());
        briefResult.setReason(result.getReason().map(Abridgement::start).orElse(null));
        briefResult.setTasks(result.getTasks().stream()
                .map(task -> abridged(task, output -> Outputs.tail(output, LAST_WORDS_BYTES)))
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
