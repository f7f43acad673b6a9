package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** One node in one plan: what it is expected to have free at each time, and its {@link Account}. */
final class Bin {
    /**
     * The limit on the bytes of jobs that wait on one node. The node keeps them in its heap, whose size the gateway
     * does not know.
     */
    private static final long MAX_WAITING_BYTES = 16 << 20;

    private final int index;
    private final Fleet.Node node;
    private final Horizon horizon;
    private final Account account;
    private final Timeline timeline;
    private final DeviceBook devices;
    private final HandlerPlaces places;

    /** The resources that are not used by a task that runs or is about to start. Reservations are not subtracted. */
    private final Space free;

    private final Set<Task> waiting;
    private final Set<Task> following;
    private final List<Task> running = new ArrayList<>();
    private final List<Task> displaced = new ArrayList<>();

    /** When each task that has its room, or is about to, should end. */
    private final Map<Task, Long> endsMs = new LinkedHashMap<>();

    private long emptyInMs;
    private long lastStartMs;
    private long waitingBytes;
    private long boundWork;

    /** Builds a node's bin. {@code remainingMs} maps each running task to its expected remaining time. */
    Bin(
            int index,
            Fleet.Node node,
            Horizon horizon,
            Map<Task, Long> remainingMs,
            Set<Task> waiting,
            Set<Task> following) {
        this.index = index;
        this.node = node;
        this.horizon = horizon;
        this.waiting = waiting;
        this.following = following;
        Host host = node.host;
        free = Space.of(host.executor());
        devices = new DeviceBook(free.devices());
        places = new HandlerPlaces(host.executor().getLimits());
        NavigableMap<Long, Timeline.Room> releases = new TreeMap<>();
        long occupied = 0;
        for (Map.Entry<Task, Long> next : remainingMs.entrySet()) {
            Task task = next.getKey();
            occupied += Math.round(task.job().getCores() * host.speed() * Math.min(next.getValue(), horizon.millis()));
            (task.isDisplaced() ? displaced : running).add(task);
            if (!task.isDisplaced()) {
                releases.merge(Timeline.rounded(next.getValue()), Timeline.Room.of(task.job()), Timeline.Room::plus);
                occupy(task, task.devices(), next.getValue());
            }
        }
        timeline = new Timeline(new Timeline.Room(host.cores(), host.memoryMb()), releases);
        account =
                new Account(Math.max(1, Math.round(host.cores() * host.speed() * horizon.millis())), occupied, horizon);
        following.forEach(this::carry);
    }

    /** Its place in the fleet. */
    int index() {
        return index;
    }

    Fleet.Node node() {
        return node;
    }

    Host host() {
        return node.host;
    }

    Horizon horizon() {
        return horizon;
    }

    Account account() {
        return account;
    }

    /** The attempts that wait there and could be recalled, in the order in which they were assigned. */
    Set<Task> waiting() {
        return waiting;
    }

    /** The attempts that wait on the node for the previous job of their order key; see {@link Runs}. */
    Set<Task> following() {
        return following;
    }

    /** The tasks that hold resources on the node, and have not been told to give them up. */
    List<Task> running() {
        return running;
    }

    /** The tasks that have been told to give up their resources, and still hold them. */
    List<Task> displaced() {
        return displaced;
    }

    /** When each task that runs, or is bound to start at once, should end. */
    Map<Task, Long> endsMs() {
        return endsMs;
    }

    Space free() {
        return free;
    }

    /** When every task in {@link #endsMs()} should have ended. */
    long emptyInMs() {
        return emptyInMs;
    }

    /** When the last of the attempts that wait should start. */
    long lastStartMs() {
        return lastStartMs;
    }

    /** The work, within the longest horizon, of the attempts that wait on the node or are being sent there. */
    long boundWork() {
        return boundWork;
    }

    boolean hasIdleCore() {
        return timeline.firstFreeCore() == 0;
    }

    boolean hasCoreWithin(long millis) {
        return timeline.firstFreeCore() <= (takesMore() ? millis : 0);
    }

    /** Whether a task of one core could be bound to it, to start within this time. */
    boolean hasRoomWithin(long millis) {
        return hasIdleCore() ? account.allowsStart() : hasCoreWithin(millis) && account.allowsBindingAhead();
    }

    /** Whether its heap has room for more jobs that wait. */
    boolean takesMore() {
        return waitingBytes < MAX_WAITING_BYTES;
    }

    /**
     * Whether the node can keep the task until the slot starts. A task may not wait on a node with GPUs, or wait for
     * devices, because it cannot be predicted which devices will be free first.
     */
    boolean canHold(Slot slot) {
        return slot.startMs() == 0
                || (takesMore()
                        && !host().hasGpus()
                        && slot.task().job().getResources().isEmpty());
    }

    /** When this many of the job's tasks could start, with {@code spare} left beside them, from {@code fromMs} on. */
    long earliest(Job job, int tasks, long durationMs, Timeline.Room spare, long fromMs) {
        long devicesMs = job.getResources().isEmpty() ? 0 : devices.earliest(job.getResources(), tasks, durationMs);
        return timeline.earliest(
                Timeline.Room.of(job).times(tasks).plus(spare),
                durationMs,
                Math.max(Math.max(fromMs, devicesMs), places.earliest(job, tasks, durationMs)));
    }

    /** How many of a gang's tasks could start now, up to {@code most}, and delay nothing that is booked. */
    int roomNow(Job job, Estimate estimate, int most) {
        boolean devicesFree =
                job.getResources().isEmpty() || devices.earliest(job.getResources(), 1, estimate.durationMs()) == 0;
        long fitting = devicesFree
                ? Math.min(
                        Math.min(most, Math.max(0, free.placesFor(job.getType()))),
                        free.devices().timesFitting(job.getResources()))
                : 0;
        return (int) Math.min(fitting, timeline.timesFittingNow(Timeline.Room.of(job), estimate.durationMs()));
    }

    /** Keeps the slot from other tasks, and spends none of the workload. */
    void reserve(Slot slot) {
        Job job = slot.task().job();
        timeline.book(Timeline.Room.of(job), slot.startMs(), slot.estimate().durationMs());
        places.book(job, slot.startMs(), slot.estimate().durationMs());
        if (!job.getResources().isEmpty()) {
            devices.reserve(job.getResources(), slot.startMs());
        }
    }

    /** Books the slot and spends its work, for an attempt that is on the node or is being sent there. */
    void take(Slot slot) {
        if (slot.startMs() == 0) {
            timeline.book(
                    Timeline.Room.of(slot.task().job()), 0, slot.estimate().durationMs());
            occupy(slot.task(), Map.of(), slot.estimate().durationMs());
        } else {
            reserve(slot);
            carry(slot.task());
        }
        lastStartMs = Math.max(lastStartMs, slot.startMs());
        boundWork += slot.estimate().work(0, horizon.longestMs());
        account.spend(slot.work());
    }

    /** Counts a job against the node's heap. */
    void carry(Task task) {
        waitingBytes += JobRules.textLength(task.job());
    }

    /**
     * Marks the task's resources as in use. If its device indexes are not {@code known}, it is assumed to have the
     * devices that the node would choose.
     */
    private void occupy(Task task, Map<String, List<Integer>> known, long remainingMs) {
        Job job = task.job();
        Map<String, List<Integer>> indexes = known.isEmpty() ? free.devices().choose(job.getResources()) : known;
        free.take(job, indexes);
        places.book(job, 0, remainingMs);
        endsMs.put(task, remainingMs);
        emptyInMs = Math.max(emptyInMs, remainingMs);
        if (!job.getResources().isEmpty()) {
            devices.hold(job.getResources(), indexes, remainingMs);
        }
    }
}
