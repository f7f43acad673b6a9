package io.evenkeel.internal.jobs;

import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The dependencies among jobs that are submitted together. */
public final class JobGraph {
    private static final int IDS_SHOWN = 6;

    /** A job whose parents are being put ahead of it. */
    private record Visit<T>(T job, String id, Iterator<String> parents) {}

    private JobGraph() {}

    /**
     * Sorts the jobs topologically, so that each comes after those of its parents that are in the list. The order is
     * otherwise kept. Throws {@link InvalidJobException}, naming a cycle, if there is one.
     */
    public static List<Job> parentsFirst(List<Job> jobs) {
        if (jobs.stream().allMatch(job -> job.getAfter().isEmpty())) {
            return jobs;
        }
        return parentsFirst(jobs, Job::getId, job -> job.getAfter().iterator());
    }

    /** Like {@link #parentsFirst(List)}, for any type that has an id and parents. */
    public static <T> List<T> parentsFirst(
            List<T> jobs, Function<T, String> idOf, Function<T, Iterator<String>> parentsOf) {
        Map<String, T> byId = new HashMap<>();
        jobs.forEach(job -> byId.putIfAbsent(idOf.apply(job), job));
        List<T> sorted = new ArrayList<>(jobs.size());
        // True once a job is in its place, and false while it is on the path.
        IdentityHashMap<T, Boolean> placed = new IdentityHashMap<>();
        Deque<Visit<T>> path = new ArrayDeque<>();
        Consumer<T> enter = job -> {
            Boolean done = placed.putIfAbsent(job, false);
            if (done == null) {
                path.push(new Visit<>(job, idOf.apply(job), parentsOf.apply(job)));
            } else if (!done) {
                throw cycle(idOf.apply(job), path);
            }
        };
        for (T job : jobs) {
            enter.accept(job);
            while (!path.isEmpty()) {
                if (path.element().parents().hasNext()) {
                    Optional.ofNullable(byId.get(path.element().parents().next()))
                            .ifPresent(enter);
                } else {
                    placed.put(path.element().job(), true);
                    sorted.add(path.pop().job());
                }
            }
        }
        return sorted;
    }

    /** The parents that are not among the jobs, each with the first job that names it. */
    public static Map<String, Job> parentsElsewhere(List<Job> jobs) {
        Map<String, Job> elsewhere = new LinkedHashMap<>();
        jobs.forEach(job -> job.getAfter().forEach(parent -> elsewhere.putIfAbsent(parent, job)));
        jobs.forEach(job -> elsewhere.remove(job.getId()));
        return elsewhere;
    }

    private static <T> InvalidJobException cycle(String start, Deque<Visit<T>> path) {
        List<String> ids = new ArrayList<>();
        path.descendingIterator().forEachRemaining(visit -> ids.add(visit.id()));
        List<String> cycle = ids.subList(ids.indexOf(start), ids.size());
        return InvalidJobException.of(
                "after",
                "makes a cycle: "
                        + cycle.stream().limit(IDS_SHOWN).map(Text::quote).collect(Collectors.joining(" after "))
                        + (cycle.size() > IDS_SHOWN ? " after " + (cycle.size() - IDS_SHOWN) + " more" : "") + " after "
                        + Text.quote(start));
    }

    /** For a parent that is neither among the jobs nor known to the pool. */
    public static InvalidJobException unknownParent(Job child, String parent) {
        return new InvalidJobException(
                "after",
                "job %s: field 'after' names %s, which is neither among these jobs nor known to the pool"
                        .formatted(Text.quote(child.getId()), Text.quote(parent)));
    }
}
