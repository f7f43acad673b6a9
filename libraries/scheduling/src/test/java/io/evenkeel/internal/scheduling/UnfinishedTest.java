package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Hold;
import io.evenkeel.internal.scheduling.workflows.Unfinished;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class UnfinishedTest extends Scenario {
    @Test
    void itCountsTheTasksThatHaveAReasonToBeHeldAndTheirBatches() {
        nodes(1);
        submit(job("done", 100).setBatch("over"));
        runUntil("done", JobState.SUCCEEDED, MINUTE);
        submit(job("first", HOUR).setBatch("a").setOrderKey("k"));
        runUntil("first", JobState.RUNNING, MINUTE);
        submit(job("no room", 100).setAfter(List.of("done")).setBatch("a"));
        submit(job("child", 100).setAfter(List.of("done", "first")).setTasks(4).setBatch("b"));
        submit(job("orphan", 100).setAfter(List.of("absent")));
        submit(job("behind", 100).setOrderKey("k").setQueue("q"));
        submit(job("timed", 100).setDelay(10 * MINUTE).setQueue("q"));
        pool.run(MINUTE);

        JobTable jobs = pool.state().jobs();
        long since = jobs.get("first").orElseThrow().entry().getSubmittedAt();
        assertThat(Unfinished.of(jobs, since + MINUTE))
                .isEqualTo(new Unfinished(Map.of("default", 5L, "q", 2L), 2, MINUTE));
        for (long now : List.of(since + MINUTE, since + HOUR)) {
            assertThat(Unfinished.of(jobs, now).heldTasks())
                    .isEqualTo(jobs.oldestFirst()
                            .filter(job -> Hold.reason(job, jobs, now).isPresent())
                            .map(StoredJob::job)
                            .collect(Collectors.groupingBy(Job::getQueue, Collectors.summingLong(Job::getTasks))));
        }
    }
}
