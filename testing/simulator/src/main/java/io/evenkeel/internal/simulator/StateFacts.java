package io.evenkeel.internal.simulator;

import io.evenkeel.internal.guarantees.OneState;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Describes a pool's state as a set of strings, for {@link OneState} to compare. It leaves out the jobs' text, which a
 * gateway that is short of memory may abridge.
 */
final class StateFacts {
    private StateFacts() {}

    static Set<String> of(PoolState state) {
        JobTable jobs = state.jobs();
        Set<String> facts = new LinkedHashSet<>();
        jobs.oldestFirst().forEach(job -> {
            facts.add(job.id() + " " + job.entry().getSequence() + " " + job.state() + " behind "
                    + jobs.orderKeys().ahead(job).map(StoredJob::id));
            job.statuses()
                    .forEach(task -> facts.add(
                            job.id() + "/" + task.getTask() + " " + task.getState() + " " + task.getAttempt()));
        });
        state.deliveries()
                .feeds()
                .forEach(feed -> state.deliveries().after(feed, 0).forEach(waiting -> facts.add(waiting.key())));
        Stream.of(
                        jobs.stages().entrySet(),
                        jobs.forgotten().values(),
                        state.kinds().values(),
                        state.queues().values(),
                        state.feeds().values(),
                        state.schedules().all().stream()
                                .map(schedule -> List.of(schedule.spec(), schedule.progress()))
                                .toList(),
                        state.suspicions(),
                        state.drained())
                .flatMap(Collection::stream)
                .forEach(fact -> facts.add(fact.toString()));
        facts.add(jobs.totals() + " with " + jobs.backlog().tasks() + " tasks");
        return facts;
    }
}
