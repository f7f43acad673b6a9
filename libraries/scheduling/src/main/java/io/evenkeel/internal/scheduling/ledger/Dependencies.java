package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.Ancestors;
import io.evenkeel.internal.scheduling.workflows.Lineage;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.RunIf;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether each job that comes after others (a <i>child</i> of those <i>parents</i>) may run or must be
 * cancelled. It writes nothing to the ledger: a parent's outcome is kept for as long as a child is open, so a new
 * gateway comes to the same verdicts. Verdicts wait in a queue, so a cascade of cancellations needs no recursion and
 * can span many transactions.
 *
 * <p>A waiting child follows the latest try of each parent, even a retry that is submitted while the child waits. A
 * child that does not need its parents to succeed also waits for its other {@link Ancestors} to stop.
 */
public final class Dependencies {
    /** How long a job that was submitted through the jobs topic waits for a missing parent to be submitted. */
    public static final Duration PARENT_WAIT = Duration.ofMinutes(10);

    /** The job may run, unless there is a cancellation. */
    record Verdict(OpenJob job, @Nullable Cancellation cancellation) {}

    private static final class Child {
        final OpenJob job;

        /**
         * How many parents had not ended at the last count. At zero they are counted again, in case one was retried.
         */
        int parentsLeft;

        /** The id of the ancestor that it waits for, once its parents have ended. */
        @Nullable
        String ancestor;

        boolean judged;
        boolean cleared;

        Child(OpenJob job) {
            this.job = job;
        }
    }

    private final JobTable jobs;
    private final Archive archive;
    private final Map<String, Child> children = new LinkedHashMap<>();
    /** The children, by the id of each parent that they name. That id may belong to an earlier try. */
    private final Map<String, Set<Child>> byParent = new HashMap<>();
    /** The children that were submitted before one of their parents, oldest first. */
    private final Set<Child> early = new LinkedHashSet<>();

    private final Map<String, List<Child>> byAncestor = new HashMap<>();

    /** The children whose ancestors must still be searched for one that is running. */
    private final Queue<Child> unsearched = new ArrayDeque<>();

    private final Queue<Verdict> verdicts = new ArrayDeque<>();
    private Ancestors ancestors;
    private boolean graphChanged;
    private int edges;

    Dependencies(JobTable jobs, Archive archive) {
        this.jobs = jobs;
        this.archive = archive;
        ancestors = new Ancestors(jobs);
    }

    /** Takes a job that has parents. */
    void add(OpenJob job) {
        Child child = new Child(job);
        children.put(job.id(), child);
        graphChanged = true;
        for (String parent : job.job().getAfter()) {
            if (byParent.computeIfAbsent(parent, unused -> new LinkedHashSet<>(2))
                    .add(child)) {
                edges++;
                if (jobs.parent(parent, job.stored()).isEmpty()) {
                    early.add(child);
                }
            }
        }
        if (job.hasBegun()) {
            // An earlier gateway let it start, and a parent may have been retried since.
            child.judged = true;
            child.cleared = true;
        } else {
            review(child);
        }
    }

    /** Takes every job that ends. */
    void onEnded(StoredJob ended) {
        Child gone = children.remove(ended.id());
        if (gone != null) {
            early.remove(gone);
            gone.judged = true;
            for (String parent : ended.job().getAfter()) {
                Set<Child> siblings = byParent.get(parent);
                if (siblings != null && siblings.remove(gone)) {
                    edges--;
                    if (siblings.isEmpty()) {
                        byParent.remove(parent);
                        archive.release(parent);
                    }
                }
            }
        }
        for (String id : jobs.triesUpTo(ended)) {
            for (Child child : byParent.getOrDefault(id, Set.of())) {
                if (!child.judged
                        && jobs.parent(id, child.job.stored())
                                .filter(ended::equals)
                                .isPresent()) {
                    onParentEnded(child, ended);
                }
            }
        }
        onStopped(ended.id());
    }

    /** Has the children that waited for this ancestor checked again, since it may have stopped running. */
    void onStopped(String id) {
        unsearched.addAll(requireNonNullElse(byAncestor.remove(id), List.of()));
    }

    /** Gives up on parents that have not come. Call it before asking for verdicts. */
    void tick(long now) {
        ancestors = new Ancestors(jobs);
        for (Iterator<Child> oldest = early.iterator(); oldest.hasNext(); oldest.remove()) {
            Child child = oldest.next();
            if (now - child.job.entry().getSince() < PARENT_WAIT.toMillis()) {
                return;
            }
            child.job.job().getAfter().stream()
                    .filter(parent -> jobs.parent(parent, child.job.stored()).isEmpty())
                    .findFirst()
                    .ifPresent(parent -> judge(
                            child,
                            new Cancellation(
                                    "it comes after %s, which was not submitted within %s"
                                            .formatted(Text.quote(parent), Durations.format(PARENT_WAIT)),
                                    null,
                                    false)));
        }
    }

    void onCycle(OpenJob job, String parent) {
        judge(
                requireNonNull(children.get(job.id())),
                new Cancellation("it comes after %s in a cycle".formatted(Text.quote(parent)), null, false));
    }

    /** Returns the next verdict, or null if there is none. Its job may have ended since the verdict was reached. */
    @Nullable
    Verdict nextVerdict() {
        while (verdicts.isEmpty() && !unsearched.isEmpty()) {
            search(unsearched.remove());
        }
        return verdicts.poll();
    }

    /** Whether the job's parents stand in its way, or are about to have it cancelled. */
    boolean holds(OpenJob job) {
        Child child = children.get(job.id());
        return child != null && !child.cleared;
    }

    /** The open jobs that have parents. */
    Stream<OpenJob> children() {
        return children.values().stream().map(child -> child.job);
    }

    /** The ids of the jobs that this one waits for, or has waited for, until it is cleared. */
    Stream<String> awaitedBy(OpenJob job) {
        Child child = children.get(job.id());
        return child == null || child.cleared
                ? Stream.empty()
                : Stream.concat(
                        Lineage.parentsOf(job.stored(), jobs).map(StoredJob::id), Stream.ofNullable(child.ancestor));
    }

    /** Whether an open job names this id as a parent. */
    boolean hasChildren(String id) {
        return byParent.containsKey(id);
    }

    /** Whether a job has come to wait for another since this was last asked. */
    boolean takeGraphChange() {
        boolean changed = graphChanged;
        graphChanged = false;
        return changed;
    }

    int edges() {
        return edges;
    }

    private void onParentEnded(Child child, StoredJob parent) {
        if (child.job.job().getRunIf() == RunIf.SUCCEEDED && parent.state() != JobState.SUCCEEDED) {
            cancelBecauseOf(child, parent.entry());
        } else if (--child.parentsLeft <= 0) {
            review(child);
        }
    }

    /** Looks at all of the child's parents. */
    private void review(Child child) {
        List<StoredJob> ended = endedParents(child);
        if (child.job.job().getRunIf() != RunIf.SUCCEEDED) {
            if (child.parentsLeft == 0) {
                unsearched.add(child);
            }
            return;
        }
        Optional<StoredJob> unsuccessful = first(ended, parent -> parent.state() != JobState.SUCCEEDED);
        if (unsuccessful.isPresent()) {
            cancelBecauseOf(child, unsuccessful.get().entry());
        } else if (child.parentsLeft == 0) {
            judge(child, null);
        }
    }

    /** Judges a child that does not need its parents to succeed, unless it must go on waiting. */
    private void search(Child child) {
        if (child.judged) {
            return;
        }
        List<StoredJob> ended = endedParents(child);
        if (child.parentsLeft > 0) {
            return;
        }
        if (child.job.job().getRunIf() == RunIf.FAILED
                && ended.stream().noneMatch(parent -> parent.state() == JobState.FAILED)) {
            // Keep the cause of a parent's cancellation: if that job is retried, the parent may run and fail after all.
            String cause = first(
                            ended, parent -> parent.state() == JobState.CANCELLED && causeOf(parent.entry()) != null)
                    .map(parent -> causeOf(parent.entry()))
                    .orElse(null);
            judge(child, new Cancellation("not needed: none of the jobs that it comes after failed", cause, true));
            return;
        }
        Optional<String> running = ancestors.stillRunning(child.job.stored()).map(StoredJob::id);
        if (running.isEmpty()) {
            judge(child, null);
        } else {
            child.ancestor = running.get();
            byAncestor
                    .computeIfAbsent(running.get(), unused -> new ArrayList<>())
                    .add(child);
            graphChanged = true;
        }
    }

    /** Returns the parents that have ended, and counts the others. */
    private List<StoredJob> endedParents(Child child) {
        Set<String> named = new LinkedHashSet<>(child.job.job().getAfter());
        List<StoredJob> ended = named.stream()
                .flatMap(id -> jobs.parent(id, child.job.stored()).stream())
                .filter(StoredJob::hasEnded)
                .toList();
        child.parentsLeft = named.size() - ended.size();
        return ended;
    }

    private void cancelBecauseOf(Child child, JobEntry parent) {
        judge(child, new Cancellation(whyNotAfter(parent), causeOf(parent), parent.getNeedless()));
    }

    /** Of the jobs that match, the one that ended first. */
    private static Optional<StoredJob> first(List<StoredJob> ended, Predicate<StoredJob> condition) {
        return ended.stream()
                .filter(condition)
                .min(Comparator.comparingLong(job -> job.entry().getSince()));
    }

    private static @Nullable String causeOf(JobEntry parent) {
        return parent.getCause()
                .orElse(parent.getNeedless() ? null : parent.getJob().getId());
    }

    /**
     * The reason for cancelling a child of this parent. A cascade passes the first reason on unchanged, so that it
     * names the job that started the cascade.
     */
    private static String whyNotAfter(JobEntry parent) {
        JobResult result = parent.getResult().orElseThrow();
        if (parent.getNeedless()) {
            return "not needed, as " + Text.quote(result.getId()) + " was not";
        }
        return parent.getCause().isPresent()
                ? result.getReason().orElseThrow()
                : "it depends on %s, which %s"
                        .formatted(
                                Text.quote(result.getId()),
                                result.getState() == JobState.FAILED ? "failed" : "was cancelled");
    }

    private void judge(Child child, @Nullable Cancellation cancellation) {
        if (!child.judged) {
            child.judged = true;
            child.cleared = cancellation == null;
            verdicts.add(new Verdict(child.job, cancellation));
        }
    }
}
