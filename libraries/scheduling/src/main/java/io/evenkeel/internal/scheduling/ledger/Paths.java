package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.learning.Kinds;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.schemas.Job;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds, for each open job, the longest chain of jobs that waits for it and the highest priority among the jobs that
 * wait for it. It walks the dependency graph once, from the last jobs back to the first, in time proportional to the
 * edges. The job ahead under an order key counts as a parent. The walk also reveals cycles, which only jobs written
 * straight to the jobs topic can form.
 */
final class Paths {
    /** The time assumed for a job with no cost and no estimate, so that chains of such jobs compare by job count. */
    private static final double GUESS_MS = 1000;

    /** What a job inherits from all that wait for it. */
    static final class Inheritance {
        double pathMs;
        int priority;
        private int childrenLeft;
    }

    private final Map<String, OpenJob> open;
    private final Dependencies dependencies;
    private final JobTable jobs;
    private final List<StoredJob> ordered;
    private final Kinds kinds;
    private final Map<OpenJob, Inheritance> parents = new LinkedHashMap<>();

    Paths(Map<String, OpenJob> open, Dependencies dependencies, JobTable jobs, Kinds kinds) {
        this.jobs = jobs;
        ordered = jobs.orderKeys().all();
        this.open = open;
        this.dependencies = dependencies;
        this.kinds = kinds;
        children().flatMap(this::parentsOf).forEach(job -> parent(job).childrenLeft++);
        Queue<OpenJob> ready = children()
                .filter(job -> parent(job).childrenLeft == 0)
                .collect(Collectors.toCollection(ArrayDeque::new));
        while (!ready.isEmpty()) {
            OpenJob child = ready.remove();
            double pathMs = durationMs(child.job()) + parent(child).pathMs;
            parentsOf(child).forEach(job -> {
                Inheritance parent = parent(job);
                parent.pathMs = Math.max(parent.pathMs, pathMs);
                parent.priority = Math.max(parent.priority, parent(child).priority);
                if (--parent.childrenLeft == 0) {
                    ready.add(job);
                }
            });
        }
    }

    /** What each job of the graph inherits. */
    Map<OpenJob, Inheritance> inheritances() {
        return Collections.unmodifiableMap(parents);
    }

    /**
     * Calls the action for each job that names a parent in a cycle with it, with that parent's id. Cancelling those
     * jobs breaks the cycles, and so unblocks any order keys that are part of them.
     */
    void forEachInACycle(BiConsumer<OpenJob, String> action) {
        // The jobs that the walk did not reach are in a cycle or are ancestors of one. Repeatedly removing the jobs
        // that have no parent left drops the ancestors.
        Set<OpenJob> left = children()
                .filter(job -> parent(job).childrenLeft > 0)
                .collect(Collectors.toCollection(LinkedHashSet::new));
        Map<OpenJob, List<OpenJob>> behind = new HashMap<>();
        Map<OpenJob, Integer> parentsLeft = new HashMap<>();
        left.forEach(job -> parentsOf(job).filter(left::contains).forEach(parent -> {
            behind.computeIfAbsent(parent, unused -> new ArrayList<>()).add(job);
            parentsLeft.merge(job, 1, Integer::sum);
        }));
        Queue<OpenJob> front = left.stream()
                .filter(job -> !parentsLeft.containsKey(job))
                .collect(Collectors.toCollection(ArrayDeque::new));
        while (!front.isEmpty()) {
            OpenJob job = front.remove();
            left.remove(job);
            behind.getOrDefault(job, List.of()).stream()
                    .filter(child -> parentsLeft.merge(child, -1, Integer::sum) == 0)
                    .forEach(front::add);
        }
        left.forEach(job ->
                namedBy(job).filter(left::contains).findFirst().ifPresent(parent -> action.accept(job, parent.id())));
    }

    private Stream<OpenJob> children() {
        return Stream.concat(
                dependencies.children(),
                ordered.stream().filter(job -> job.job().getAfter().isEmpty()).map(this::openOf));
    }

    private Stream<OpenJob> parentsOf(OpenJob child) {
        return Stream.concat(namedBy(child), jobs.orderKeys().ahead(child.stored()).map(this::openOf).stream());
    }

    private OpenJob openOf(StoredJob job) {
        return requireNonNull(open.get(job.id()));
    }

    private Stream<OpenJob> namedBy(OpenJob child) {
        return dependencies.awaitedBy(child).distinct().map(open::get).filter(Objects::nonNull);
    }

    private Inheritance parent(OpenJob job) {
        return parents.computeIfAbsent(job, unused -> {
            Inheritance parent = new Inheritance();
            parent.priority = job.job().getPriority();
            return parent;
        });
    }

    /** The job's estimated run time. As in the backlog, a given cost is not corrected by measured times. */
    private double durationMs(Job job) {
        return (job.getCost() > 0
                        ? (double) job.getCost()
                        : kinds.mean(JobRules.kindOf(job)).orElse(GUESS_MS))
                / job.getCores();
    }
}
