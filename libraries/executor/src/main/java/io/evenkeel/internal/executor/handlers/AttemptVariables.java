package io.evenkeel.internal.executor.handlers;

import io.evenkeel.executor.Attempt;
import io.evenkeel.schemas.Job;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/** What a command is told of its job and its attempt. */
final class AttemptVariables {
    /** The ports for gangs lie below those that Linux gives to outgoing connections. */
    private static final int FIRST_PORT = 20_000;

    private static final int PORTS = 10_000;

    private AttemptVariables() {}

    static Map<String, String> of(Attempt attempt) {
        Job job = attempt.job();
        Map<String, String> variables = new HashMap<>();
        variables.put("EVENKEEL_JOB_ID", job.getId());
        variables.put("EVENKEEL_TASK", String.valueOf(attempt.task()));
        variables.put("EVENKEEL_ATTEMPT", String.valueOf(attempt.number()));
        variables.put("EVENKEEL_JOB_CORES", String.valueOf(job.getCores()));
        variables.put("EVENKEEL_JOB_MEMORY_MB", String.valueOf(job.getMemoryMb()));
        variables.put("EVENKEEL_JOB_TASKS", String.valueOf(job.getTasks()));
        variables.put("EVENKEEL_JOB_QUEUE", job.getQueue());
        job.getBatch().ifPresent(batch -> variables.put("EVENKEEL_JOB_BATCH", batch));
        job.getRun().ifPresent(run -> variables.put("EVENKEEL_JOB_RUN", run));
        job.getScheduledAt()
                .map(Instant::ofEpochMilli)
                .ifPresent(time -> variables.put("EVENKEEL_JOB_SCHEDULED_AT", time.toString()));
        if (job.getGang()) {
            addGang(attempt, variables);
        }
        job.getRecord().map(RecordVariables::of).ifPresent(variables::putAll);
        return variables;
    }

    private static void addGang(Attempt attempt, Map<String, String> variables) {
        variables.put("EVENKEEL_RANK", String.valueOf(attempt.rank()));
        variables.put("EVENKEEL_GANG_SIZE", String.valueOf(attempt.gangSize()));
        variables.put("EVENKEEL_GANG_HOSTS", String.join(",", attempt.peers()));
        // These are what torch.distributed reads. A task sees only its own GPUs, so its local rank is always 0.
        variables.put("RANK", String.valueOf(attempt.rank()));
        variables.put("LOCAL_RANK", "0");
        variables.put("WORLD_SIZE", String.valueOf(attempt.gangSize()));
        attempt.peers().stream().findFirst().ifPresent(first -> variables.put("MASTER_ADDR", first));
        variables.put(
                "MASTER_PORT",
                String.valueOf(FIRST_PORT + Math.floorMod(attempt.job().getId().hashCode(), PORTS)));
    }
}
