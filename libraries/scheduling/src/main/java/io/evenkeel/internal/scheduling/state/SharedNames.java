package io.evenkeel.internal.scheduling.state;

import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.TaskStatus;
import java.util.List;
import java.util.Map;

/**
 * Makes an entry that was read from the ledger share its strings with other entries, as it did in the gateway that
 * wrote it. {@link JobMemory} assumes that sharing, so a ledger can be loaded with no more heap than its writer had.
 */
public final class SharedNames {
    private SharedNames() {}

    public static void share(LedgerEntry entry) {
        entry.getJob().ifPresent(SharedNames::share);
        entry.getTask().ifPresent(SharedNames::share);
        entry.getEnd().ifPresent(end -> {
            end.setEarlier(share(end.getEarlier()));
            end.getResult().setTasks(share(end.getResult().getTasks()));
        });
    }

    private static void share(JobEntry entry) {
        Job job = entry.getJob();
        JobRules.shareNames(job);
        entry.setEarlier(share(entry.getEarlier()));
        entry.getResult().ifPresent(result -> {
            result.setId(job.getId());
            result.setType(job.getType());
            result.setQueue(job.getQueue());
            result.setTasks(share(result.getTasks()));
        });
    }

    private static void share(TaskEntry task) {
        task.setIncarnation(task.getIncarnation().intern());
        task.setFailedOn(
                List.copyOf(task.getFailedOn().stream().map(String::intern).toList()));
        task.setEarlier(share(task.getEarlier()));
        task.setDevices(Map.copyOf(task.getDevices()));
        share(task.getStatus());
    }

    private static List<TaskStatus> share(List<TaskStatus> attempts) {
        attempts.forEach(SharedNames::share);
        return List.copyOf(attempts);
    }

    private static void share(TaskStatus status) {
        status.getNode().ifPresent(node -> status.setNode(node.intern()));
    }
}
