package io.evenkeel.internal.scheduling.ledger;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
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
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Judges the jobs that come after others. It stores nothing: a parent's outcome is kept for as long as a child is open,
 * so a new gateway comes to the same verdicts. They wait in a queue, which lets a cascade go on for many transactions
 * with no recursion.
 */
public final class Dependencies {
    /** How long a job on the topic waits for a parent to be submitted. */
    public static final Duration PARENT_WAIT = Duration.ofMinutes(10);

    /** The job may run, unless there is a cancellation. */
    record Verdict(OpenJob job, @Nullable Cancellation cancellation) {}

    private static final class Child {
        final OpenJob job;
        int parentsLeft;
        boolean anyFailed;
        /** Why a parent was cancelled. Should that job be retried, the parent may yet fail. */
        @Nullable
        String cause;

        boolean judged;
        boolean cleared;

        Child(OpenJob job) {
            this.job = job;
        }
    }

    private final JobTable jobs;
    private final Archive archive;
    private final Map<String, Child> children = new LinkedHashMap<>();
    private final Map<String, Set<Child>> byParent = new HashMap<>();
    /** Those that came before one of their parents, oldest first. */
    private final Set<Child> early = new LinkedHashSet<>();

    private final Queue<Verdict> verdicts = new ArrayDeque<>();
    private int edges;

    Dependencies(JobTable jobs, Archive archive) {
        this.jobs = jobs;
        this.archive = archive;
    }

    /** Takes a job that has parents. */
    void add(OpenJob job) {
        Child child = new Child(job);
        children.put(job.id(), child);
        List<JobEntry> ended = new ArrayList<>();
        for (String parent : job.job().getAfter()) {
            if (byParent.computeIfAbsent(parent, unused -> new LinkedHashSet<>(2))
                    .add(child)) {
                edges++;
                child.parentsLeft++;
                StoredJob known = jobs.get(parent).orElse(null);
                if (known == null) {
                    early.add(child);
                } else if (known.hasEnded()) {
                    ended.add(known.entry());
                }
            }
        }
        ended.sort(Comparator.comparingLong(JobEntry::getSince));
        ended.forEach(parent -> onParentEnded(child, parent));
    }

    /** Takes every job that ends. */
    void onEnded(JobEntry ended) {
        Child gone = children.remove(ended.getJob().getId());
        if (gone != null) {
            early.remove(gone);
            for (String parent : ended.getJob().getAfter()) {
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
        byParent.getOrDefault(ended.getJob().getId(), Set.of()).forEach(child -> onParentEnded(child, ended));
    }

    /** Gives up on parents that have not come. */
    void tick(long now) {
        for (Iterator<Child> oldest = early.iterator(); oldest.hasNext(); oldest.remove()) {
            Child child = oldest.next();
            if (now - child.job.entry().getSince() < PARENT_WAIT.toMillis()) {
                return;
            }
            child.job.job().getAfter().stream()
                    .filter(parent -> jobs.get(parent).isEmpty())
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

    /** The job may have ended since. */
    @Nullable
    Verdict nextVerdict() {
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

    /** How many open jobs come after this one. */
    int childrenOf(String id) {
        return byParent.getOrDefault(id, Set.of()).size();
    }

    int edges() {
        return edges;
    }

    private void onParentEnded(Child child, JobEntry parent) {
        JobState state = parent.getResult().orElseThrow().getState();
        RunIf condition = child.job.job().getRunIf();
        child.parentsLeft--;
        child.anyFailed |= state == JobState.FAILED;
        if (state == JobState.CANCELLED && child.cause == null) {
            child.cause = causeOf(parent);
        }
        if (condition == RunIf.SUCCEEDED && state != JobState.SUCCEEDED) {
            judge(child, new Cancellation(whyNotAfter(parent), causeOf(parent), parent.getNeedless()));
        } else if (child.parentsLeft == 0) {
            judge(
                    child,
                    condition != RunIf.FAILED || child.anyFailed
                            ? null
                            : new Cancellation(
                                    "not needed: none of the jobs that it comes after failed", child.cause, true));
        }
    }

    private static @Nullable String causeOf(JobEntry parent) {
        return parent.getCause()
                .orElse(parent.getNeedless() ? null : parent.getJob().getId());
    }

    /** A cascade hands the first reason on, so that it names the job with which all began. */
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
