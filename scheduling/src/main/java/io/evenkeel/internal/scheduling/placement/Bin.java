package io.evenkeel.internal.scheduling.placement;

import io.evenkeel.internal.jobs.Devices;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Space;
import io.evenkeel.internal.scheduling.ledger.Task;
import io.evenkeel.internal.scheduling.members.Member;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Job;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One node in one step: its timeline, its workload, and how much of that is spent. */
final class Bin {
    /** A node that was given no work comes last, and among those the idlest first. */
    static final Comparator<Bin> LEAST_FILLED_FIRST = Comparator.comparingDouble(Bin::fill)
            .thenComparingLong(bin -> -bin.workload)
            .thenComparingDouble(bin -> (double) (bin.placed - bin.room) / bin.capacity)
            .thenComparingInt(Bin::index);

    static final Comparator<Bin> IDLE_FIRST =
            Comparator.comparing((Bin bin) -> !bin.hasIdleCore()).thenComparing(LEAST_FILLED_FIRST);

    /** A node holds the jobs that wait on it in its heap, of which the gateway knows nothing. */
    private static final long MAX_WAITING_BYTES = 16 << 20;

    /** A place that a task could take, or has taken, on a bin's timeline. */
    record Slot(Task task, Bin bin, Estimate estimate, long startMs) {
        /** Whether the task may be bound to it by a step that looks this far. */
        boolean isWithin(long reachMs) {
            return startMs == 0
                    || (startMs <= reachMs
                            && bin.waitingBytes < MAX_WAITING_BYTES
                            && !bin.host.hasGpus()
                            && task.job().getResources().isEmpty());
        }

        /** The part of it that falls within the horizon. */
        long work() {
            return startMs >= bin.horizonMs ? 0 : estimate.work(0, bin.horizonMs - startMs);
        }
    }

    private final int index;
    private final Member member;
    private final Host host;
    private final Timeline timeline;
    private final DeviceBook devices;
    /** What nothing runs in, or is bound to start in at once. Reservations do not count. */
    private final Space free;

    private final long horizonMs;
    private final long capacity;
    private final Set<Task> waiting;
    private final List<Task> running = new ArrayList<>();
    private int tasksWithoutGpus;
    private boolean closedToThose;
    private long emptyInMs;
    private long waitingBytes;
    private long room;
    private long workload;
    private long placed;
    private double claimed;

    /** Until the nodes have agreed, it takes all the room that the gateway knows of for its workload. */
    Bin(int index, Member member, Host host, Timeline timeline, long occupied, long horizonMs, Set<Task> waiting) {
        this.waiting = waiting;
        this.index = index;
        this.member = member;
        this.host = host;
        this.timeline = timeline;
        free = Space.of(host.executor());
        devices = new DeviceBook(free.devices());
        this.horizonMs = horizonMs;
        capacity = Math.max(1, Math.round(host.cores() * host.speed() * horizonMs));
        room = capacity - occupied;
        workload = Math.max(0, room);
    }

    /** Null if the node had no part in the step, and so gets nothing. */
    void agree(@Nullable Allocation allocation) {
        workload = allocation == null ? 0 : allocation.getWorkload();
        room = allocation == null ? 0 : allocation.getCapacity() - allocation.getOccupied();
    }

    /** Its place in the fleet. */
    int index() {
        return index;
    }

    Member member() {
        return member;
    }

    Host host() {
        return host;
    }

    long capacity() {
        return capacity;
    }

    long workload() {
        return workload;
    }

    long placed() {
        return placed;
    }

    /** The attempts that wait there and could be recalled, in the order in which they were assigned. */
    Set<Task> waiting() {
        return waiting;
    }

    /** Those that have their room, and have not been told to leave it. */
    List<Task> running() {
        return running;
    }

    Space free() {
        return free;
    }

    /** When all that runs there, or is about to, should have ended. */
    long emptyInMs() {
        return emptyInMs;
    }
    /** Takes a task that the timeline was made with. */
    void addRunning(Task task, long remainingMs) {
        running.add(task);
        occupy(task.job(), task.devices(), remainingMs);
    }

    boolean hasIdleCore() {
        return timeline.firstFreeCore() == 0;
    }

    boolean hasRoomWithin(long millis) {
        return placed < room && timeline.firstFreeCore() <= (waitingBytes < MAX_WAITING_BYTES ? millis : 0);
    }

    /**
     * With {@code headroom}, a task that needs no GPU leaves room for those that do, unless it is the only one here.
     */
    Slot slotFor(Task task, Estimate estimate, @Nullable GpuHeadroom headroom) {
        Job job = task.job();
        Timeline.Room needed = Timeline.Room.of(job);
        long fromMs = job.getResources().isEmpty() ? 0 : devices.earliest(job.getResources(), estimate.durationMs());
        if (headroom != null && mightStrandGpus(job)) {
            fromMs = Math.max(fromMs, closedToThose ? 1 : 0);
            needed = tasksWithoutGpus == 0
                    ? needed
                    : needed.plus(headroom.on(host, free.devices().idle(Devices.GPU)));
        }
        long startMs = timeline.earliest(needed, estimate.durationMs(), fromMs);
        return new Slot(task, this, estimate, startMs);
    }

    /** How many of a gang's tasks could start now, up to {@code most}, and delay nothing that is booked. */
    int roomNow(Job job, Estimate estimate, int most) {
        boolean devicesFree =
                job.getResources().isEmpty() || devices.earliest(job.getResources(), estimate.durationMs()) == 0;
        long fitting = devicesFree ? Math.min(most, free.devices().timesFitting(job.getResources())) : 0;
        return (int) Math.min(fitting, timeline.timesFittingNow(Timeline.Room.of(job), estimate.durationMs()));
    }

    /** Keeps the slot from other tasks, and spends none of the workload. Idle GPUs are not kept from their own. */
    void reserve(Slot slot) {
        if (mightStrandGpus(slot.task().job()) && !slot.task().job().getGang()) {
            closedToThose = true;
        } else {
            book(slot);
            if (!slot.task().job().getResources().isEmpty()) {
                devices.reserve(slot.task().job().getResources(), slot.startMs());
            }
        }
    }

    /** For an attempt that is there, or is being sent there. */
    void bind(Slot slot) {
        book(slot);
        waitingBytes +=
                slot.startMs() == 0 ? 0 : JobRules.textLength(slot.task().job());
        if (slot.startMs() == 0) {
            occupy(slot.task().job(), Map.of(), slot.estimate().durationMs());
        } else if (!slot.task().job().getResources().isEmpty()) {
            devices.reserve(slot.task().job().getResources(), slot.startMs());
        }
    }

    void take(Slot slot) {
        bind(slot);
        spend(slot.work());
    }

    /** Negative work is given back. */
    void spend(long work) {
        placed += work;
    }

    /** Notes work that few other nodes could take, so that tasks with more choice go elsewhere first. */
    void claim(double work) {
        claimed += work;
    }

    private boolean mightStrandGpus(Job job) {
        return host.hasGpus()
                && !job.getResources().containsKey(Devices.GPU)
                && free.devices().idle(Devices.GPU) > 0;
    }

    private void book(Slot slot) {
        timeline.book(
                Timeline.Room.of(slot.task().job()),
                slot.startMs(),
                slot.estimate().durationMs());
    }

    /** Without indexes, a task has the devices that the node would choose. */
    private void occupy(Job job, Map<String, List<Integer>> known, long remainingMs) {
        Map<String, List<Integer>> indexes = known.isEmpty() ? free.devices().choose(job.getResources()) : known;
        free.take(job, indexes);
        emptyInMs = Math.max(emptyInMs, remainingMs);
        tasksWithoutGpus += job.getResources().containsKey(Devices.GPU) ? 0 : 1;
        if (!job.getResources().isEmpty()) {
            devices.hold(job.getResources(), indexes, remainingMs);
        }
    }

    private double fill() {
        return workload == 0 ? Double.POSITIVE_INFINITY : (placed + claimed) / workload;
    }
}
