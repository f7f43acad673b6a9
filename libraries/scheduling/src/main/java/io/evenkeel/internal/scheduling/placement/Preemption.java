package io.evenkeel.internal.scheduling.placement;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.Holding;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.scheduling.ledger.Backlog;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.queues.Queues;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the running tasks (<em>victims</em>) that must make way for waiting tasks (<em>claimants</em>). It keeps its
 * own account of each node's room, so no victim and no free room is counted twice. A victim must be preemptible, and
 * must have run for a minimum time. In the claimant's own queue, it must have a lower priority. In another queue,
 * either it has a lower priority and its queue has the larger share, or its queue's share without it is still at least
 * that of the claimant's queue with the claimant.
 */
final class Preemption {
    /**
     * How long a task must have run before it can be preempted. If the claimant is in another queue, the time doubles
     * with each preemption of the victim, so that two queues cannot keep each other's tasks from ever ending.
     */
    private static final long MIN_RUN_MS = 3000;

    private static final int MAX_DOUBLINGS = 10;
    private static final double ROUNDING = 1e-9;

    /** How many waiting tasks one plan seeks victims for. */
    private static final int MAX_CLAIMS = 100;

    /** The victims that make way for one claimant, and the nodes on which they free room for it. */
    record Eviction(Task claimant, List<Task> victims, Set<Bin> bins) {}

    private record Choice(Bin bin, List<Task> victims) {
        /** The number of tasks that would be preempted. A gang is preempted as a whole. */
        int cost() {
            return victims.stream().mapToInt(task -> task.unit().size()).sum();
        }

        int topPriority() {
            return victims.stream().mapToInt(task -> task.priority()).max().orElse(Integer.MIN_VALUE);
        }
    }

    private final Snapshot snapshot;
    private final Queues queues;
    private final Plan plan;
    private final Set<Task> served = new HashSet<>();
    private final Map<Task, Bin> places = new LinkedHashMap<>();
    private Map<Bin, Space> spaces = new HashMap<>();
    private Map<String, Holding> holdings = new HashMap<>();
    private Set<Task> gone = new HashSet<>();

    Preemption(Snapshot snapshot, Queues queues, Plan plan) {
        this.snapshot = snapshot;
        this.queues = queues;
        this.plan = plan;
        plan.starts.forEach(start -> served.add(start.slot().task()));
        for (Bin bin : snapshot.bins()) {
            bin.running().forEach(task -> places.put(task, bin));
            bin.displaced().forEach(task -> holding(task).add(task.job(), -1));
        }
    }

    static boolean hasCandidates(Snapshot snapshot) {
        return snapshot.bins().stream()
                .flatMap(bin -> bin.running().stream())
                .anyMatch(task -> task.job().getPreemptible());
    }

    /**
     * Finds victims for waiting tasks. The {@code owed} tasks, for which others were already preempted, come first, so
     * that the room being freed for them is not counted for other tasks.
     */
    void serve(List<Task> owed, Backlog backlog, Map<String, Contender> contenders) {
        owed.forEach(
                task -> claim(task, requireNonNull(contenders.get(task.job().getQueue()))));
        Map<String, Backlog.Walk> walks = new TreeMap<>();
        contenders.keySet().forEach(queue -> walks.put(queue, backlog.walk(queue)));
        for (int claims = 0; claims < MAX_CLAIMS && !walks.isEmpty() && !plan.isFull(); ) {
            String queue = Collections.min(walks.keySet(), Comparator.comparingDouble(this::shareOf));
            Backlog.Walk walk = requireNonNull(walks.get(queue));
            claims += served.contains(walk.task()) ? 0 : 1;
            if (claim(walk.task(), requireNonNull(contenders.get(queue)))) {
                walk.advance();
            } else {
                walk.skipCohort();
            }
            if (walk.isDone()) {
                walks.remove(queue);
            }
        }
    }

    /**
     * Finds victims for the task if it needs any, and returns whether it has room or will have. Attempts that wait on
     * the victims' nodes are recalled, because they would take the freed room first.
     */
    private boolean claim(Task task, Contender queue) {
        if (served.contains(task) || queue.tokens < 1) {
            return served.contains(task);
        }
        Map<Bin, Space> spacesBefore = copy(spaces, Space::copy);
        Map<String, Holding> holdingsBefore = copy(holdings, Holding::copy);
        Set<Task> goneBefore = new HashSet<>(gone);
        Eviction eviction = new Eviction(task, new ArrayList<>(), new LinkedHashSet<>());
        if (!makeWayWithinLimits(eviction) || !makeRoom(eviction)) {
            spaces = spacesBefore;
            holdings = holdingsBefore;
            gone = goneBefore;
            return false;
        }
        served.addAll(task.unit());
        queue.tokens -= task.unit().size();
        if (!eviction.victims().isEmpty()) {
            plan.evictions.add(eviction);
            eviction.bins().forEach(bin -> bin.waiting().forEach(plan::recall));
        }
        return true;
    }

    /** A queue that is at its limit gives up its own tasks, the lowest priority and then the youngest first. */
    private boolean makeWayWithinLimits(Eviction eviction) {
        Task task = eviction.claimant();
        String queue = task.job().getQueue();
        while (queues.rules(queue).exceededWith(holding(task), task.job()).isPresent()) {
            Optional<Task> victim = places.keySet().stream()
                    .filter(other -> other.job().getQueue().equals(queue)
                            && !gone.contains(other)
                            && mayBePreempted(other, task))
                    .min(Comparator.comparingInt(Task::priority).thenComparingLong(this::ageMs));
            if (victim.isEmpty()) {
                return false;
            }
            victim.get().unit().forEach(member -> evict(member, eviction));
        }
        return true;
    }

    /**
     * Returns false if no victims would make room for all of the claimant's gang. No victim is needed if enough room is
     * already being freed.
     */
    private boolean makeRoom(Eviction eviction) {
        Task task = eviction.claimant();
        Holding own = holding(task).copy();
        double before = shareOf(task.job().getQueue(), own);
        double after =
                shareOf(task.job().getQueue(), own.add(task.job(), task.unit().size()));
        for (Task member : task.unit()) {
            Choice best = snapshot.eligible(task.needs()).stream()
                    .mapToObj(index -> choose(member, snapshot.bins().get(index), before, after))
                    .filter(Objects::nonNull)
                    .min(Comparator.comparingInt(Choice::cost)
                            .thenComparingInt(Choice::topPriority)
                            .thenComparingLong(choice -> choice.victims().stream()
                                    .mapToLong(this::ageMs)
                                    .sum()))
                    .orElse(null);
            if (best == null) {
                return false;
            }
            best.victims().stream()
                    .flatMap(victim -> victim.unit().stream())
                    .forEach(victim -> evict(victim, eviction));
            space(best.bin()).take(member.job());
            holding(member).add(member.job(), 1);
            if (!best.victims().isEmpty()) {
                eviction.bins().add(best.bin());
            }
        }
        return true;
    }

    /** Takes the most useful candidates until the task fits, and then spares those that it turns out not to need. */
    private @Nullable Choice choose(Task claimant, Bin bin, double shareBefore, double shareAfter) {
        Job job = claimant.job();
        Space space = space(bin).copy();
        List<Task> candidates = new ArrayList<>(bin.running());
        candidates.removeIf(task -> gone.contains(task) || !mayBePreempted(task, claimant));
        Map<String, Holding> left = new HashMap<>();
        List<Task> victims = new ArrayList<>();
        while (!space.fits(job)) {
            Task next = candidates.stream()
                    .filter(task -> yields(task, claimant, left, shareBefore, shareAfter))
                    .min(Comparator.<Task>comparingDouble(task ->
                                    -use(task.job(), job, space) / task.unit().size())
                            .thenComparingInt(task -> task.priority())
                            .thenComparingLong(this::ageMs))
                    .orElse(null);
            if (next == null) {
                return null;
            }
            candidates.remove(next);
            victims.add(next);
            space.release(next.job(), next.devices());
            left.computeIfAbsent(next.job().getQueue(), unused -> holding(next).copy())
                    .add(next.job(), -next.unit().size());
        }
        for (int last = victims.size() - 1; last >= 0; last--) {
            Task victim = victims.get(last);
            space.take(victim.job(), victim.devices());
            if (space.fits(job)) {
                victims.remove(last);
            } else {
                space.release(victim.job(), victim.devices());
            }
        }
        return new Choice(bin, victims);
    }

    private boolean mayBePreempted(Task task, Task claimant) {
        boolean sameQueue = task.job().getQueue().equals(claimant.job().getQueue());
        return task.job().getPreemptible()
                && (!sameQueue || task.priority() < claimant.priority())
                && task.unit().stream().noneMatch(member -> member.state() == JobState.ASSIGNED)
                && ageMs(task) >= MIN_RUN_MS << (sameQueue ? 0 : Math.min(task.preemptions(), MAX_DOUBLINGS));
    }

    /**
     * Whether the queues' shares allow this task to be preempted for the claimant. {@code left} has what each queue
     * would hold without the victims that have been picked so far.
     */
    private boolean yields(Task task, Task claimant, Map<String, Holding> left, double shareBefore, double shareAfter) {
        String queue = task.job().getQueue();
        if (queue.equals(claimant.job().getQueue())
                || (task.priority() < claimant.priority() && shareOf(queue) > shareBefore + ROUNDING)) {
            return true;
        }
        Holding rest = left.getOrDefault(queue, holding(task))
                .copy()
                .add(task.job(), -task.unit().size());
        return shareOf(queue, rest) + ROUNDING >= shareAfter;
    }

    /**
     * How useful a victim is: the sum, over the resources that the claimant lacks, of the fraction of the shortfall
     * that the victim would free.
     */
    private static double use(Job victim, Job claimant, Space space) {
        double use = part(victim.getCores(), (double) (claimant.getCores() - space.cores()))
                + part(victim.getMemoryMb(), (double) (claimant.getMemoryMb() - space.memoryMb()));
        for (Map.Entry<String, Double> need : claimant.getResources().entrySet()) {
            if (!space.devices().fit(Map.of(need.getKey(), need.getValue()))) {
                use += part(
                        victim.getResources().getOrDefault(need.getKey(), 0.0),
                        Math.max(need.getValue() - space.devices().idle(need.getKey()), ROUNDING));
            }
        }
        return use;
    }

    private static double part(double freed, double missing) {
        return missing > 0 ? Math.min(1, freed / missing) : 0;
    }

    private void evict(Task victim, Eviction eviction) {
        if (victim.state() == JobState.RUNNING && !victim.isDisplaced() && gone.add(victim)) {
            eviction.victims().add(victim);
            Bin bin = places.get(victim);
            if (bin != null) {
                space(bin).release(victim.job(), victim.devices());
                holding(victim).add(victim.job(), -1);
            }
        }
    }

    private long ageMs(Task task) {
        return task.elapsedMs(snapshot.now());
    }

    /** The queue's dominant share divided by its weight, after the preemptions and claims so far. */
    private double shareOf(String queue) {
        return shareOf(queue, holding(queue));
    }

    private double shareOf(String queue, Holding holding) {
        return holding.dominantShareOf(snapshot.whole()) / queues.rules(queue).weight();
    }

    private Space space(Bin bin) {
        return spaces.computeIfAbsent(bin, unused -> bin.free().copy());
    }

    private Holding holding(Task task) {
        return holding(task.job().getQueue());
    }

    private Holding holding(String queue) {
        return holdings.computeIfAbsent(queue, unused -> snapshot.heldBy(queue).copy());
    }

    private static <K, V> Map<K, V> copy(Map<K, V> map, UnaryOperator<V> copier) {
        Map<K, V> copy = new HashMap<>();
        map.forEach((key, value) -> copy.put(key, copier.apply(value)));
        return copy;
    }
}
