package io.evenkeel.internal.simulator;

import io.evenkeel.internal.guarantees.NoIdleWait;
import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Ancestors;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds the pairs of a waiting task and an idle node that could run it, for {@link NoIdleWait} to check. It compares
 * what the nodes really run with what the ledger says is waiting.
 */
final class IdleCores {
    record Room(int cores, int memoryMb) {
        Room least(Room other) {
            return new Room(Math.min(cores, other.cores), Math.min(memoryMb, other.memoryMb));
        }

        boolean fits(Job job) {
            return job.getCores() <= cores && job.getMemoryMb() <= memoryMb;
        }
    }

    private record Waiter(Job job, int task, List<String> failedOn, boolean movable) {}

    private IdleCores() {}

    static Set<NoIdleWait.Match> matches(PoolState state, List<VirtualNode> nodes) {
        List<Waiter> waiters = null;
        Set<NoIdleWait.Match> matches = new LinkedHashSet<>();
        for (VirtualNode node : nodes) {
            Room idle = node.idleRoom();
            // A node with GPUs may keep cores idle on purpose, for jobs that will use the GPUs.
            if (idle.cores() == 0 || node.info().getResources().containsKey(Devices.GPU)) {
                continue;
            }
            waiters = waiters == null ? waiters(state, nodes) : waiters;
            List<Waiter> eligible = waiters.stream()
                    .filter(waiter -> couldEverRun(node.info(), waiter.job()))
                    .toList();
            boolean reserved = eligible.stream()
                    .map(Waiter::job)
                    .anyMatch(job -> job.getGang()
                            || !job.getResources().isEmpty()
                            || ((job.getCores() > 1 || job.getMemoryMb() > 0) && !idle.fits(job)));
            if (!reserved) {
                eligible.stream()
                        .filter(waiter -> waiter.movable() && idle.fits(waiter.job()) && !avoids(state, node, waiter))
                        .forEach(waiter ->
                                matches.add(new NoIdleWait.Match(waiter.job().getId(), waiter.task(), node.id())));
            }
        }
        return matches;
    }

    private static List<Waiter> waiters(PoolState state, List<VirtualNode> nodes) {
        long now = state.checkpoint().orElseThrow().getClockMs();
        List<Waiter> waiters = new ArrayList<>();
        Set<String> keys = new HashSet<>();
        state.jobs()
                .oldestFirst()
                .filter(stored -> stored.entry().getResult().isEmpty()
                        && stored.job().getOrderKey().map(keys::add).orElse(true)
                        && isReleased(state, stored, now))
                .forEach(stored -> {
                    Job job = stored.job();
                    for (int index = 0; index < job.getTasks(); index++) {
                        TaskEntry task = stored.task(index);
                        if (task == null) {
                            waiters.add(new Waiter(job, index, List.of(), true));
                        } else if (task.getStatus().getState() == JobState.QUEUED) {
                            waiters.add(new Waiter(job, index, task.getFailedOn(), task.getSince() <= now));
                        } else if (task.getStatus().getState() == JobState.ASSIGNED) {
                            // A task may stay at its origin, and cannot be moved from a node without support for
                            // recalls.
                            boolean movable = !job.getOrigin()
                                            .equals(task.getStatus().getNode())
                                    && nodes.stream()
                                            .anyMatch(node -> node.incarnation().equals(task.getIncarnation())
                                                    && node.info().getRecalls());
                            waiters.add(new Waiter(job, index, task.getFailedOn(), movable));
                        }
                    }
                });
        return waiters;
    }

    private static boolean isReleased(PoolState state, StoredJob stored, long now) {
        return now >= stored.entry().getSince() + stored.job().getDelay() && !new Ancestors(state.jobs()).hold(stored);
    }

    private static boolean couldEverRun(ExecutorInfo node, Job job) {
        return (job.getRecord().isEmpty() || node.getFeeds())
                && (node.getHost().isPresent() || !(job.getGang() || job.getPreemptible()))
                && node.getResources().keySet().containsAll(job.getResources().keySet())
                && job.getCores() <= node.getCores()
                && node.getLabels().entrySet().containsAll(job.getRequires().entrySet());
    }

    private static boolean avoids(PoolState state, VirtualNode node, Waiter waiter) {
        return waiter.failedOn().contains(node.id())
                || state.suspicions().stream()
                        .anyMatch(suspicion -> suspicion.getNode().equals(node.id())
                                && suspicion.getKind().equals(JobRules.kindOf(waiter.job())));
    }
}
