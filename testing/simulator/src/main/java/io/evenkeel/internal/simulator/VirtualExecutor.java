package io.evenkeel.internal.simulator;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.AttemptId;
import io.evenkeel.internal.executor.RunQueue;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.guarantees.NoOvercommit;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.node.Load;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Runs the production run queue with handlers that only let virtual time pass. A job takes as many milliseconds as its
 * first argument says, or else as long as its cost implies. The number of its attempts that fail is given by the value
 * of its feed record, or else by its payload.
 */
final class VirtualExecutor implements RunQueue.Effects, Server {
    private record Running(
            Assignment assignment, Map<String, List<Integer>> devices, long endsAt, boolean broken, boolean declined) {}

    private static final long REPORT_PATIENCE_MS = 5000;
    private static final String OUTPUT = "x".repeat(JobRules.MAX_OUTPUT_BYTES);
    private static final long RETRY_AFTER_MS = 3000;
    private static final int REPLY_BYTES = 8 << 10;

    private final String node;
    private final VirtualProcess process;
    private final VirtualPool pool;
    private final ExecutorInfo info;
    private final RunQueue queue;
    private final NoOvercommit noOvercommit;
    private final VirtualHolder feeds;
    private final Map<AttemptId, Running> running = new LinkedHashMap<>();

    private final Set<AttemptId> declined = new HashSet<>();
    private final VirtualOutage outage = new VirtualOutage();
    private int offset;
    private int busyCores;
    private long brokenUntil;
    private final List<Report> withheld = new ArrayList<>();
    private final List<Report> acknowledged = new ArrayList<>();
    private long withheldSince;
    private long muteUntil;
    private IdleCores.Room leastFree = new IdleCores.Room(0, 0);

    VirtualExecutor(VirtualNode process, String node, String incarnation, ExecutorInfo info) {
        this.node = node;
        this.process = process;

        this.info = info;
        pool = process.pool;
        queue = new RunQueue(info, incarnation, this);
        noOvercommit = new NoOvercommit(incarnation, info.getCores(), info.getMemoryMb(), info.getResources());
        offset = pool.kafka().assignments.size();
        feeds = new VirtualHolder(process, this);
    }

    RunQueue queue() {
        return queue;
    }

    VirtualOutage outage() {
        return outage;
    }

    VirtualHolder feeds() {
        return feeds;
    }

    boolean lendCore() {
        boolean lent = queue.lendCore(process.clock());
        if (lent) {
            noOvercommit.started(1, 0);
        }
        return lent;
    }

    void takeCoreBack() {
        noOvercommit.ended(1, 0);
        queue.onCoreReturned(process.clock());
    }

    void occupyCores(int count) {
        busyCores = count;
    }

    void breakUntil(long time) {
        brokenUntil = time;
    }

    void muteUntil(long time) {
        muteUntil = time;
    }

    boolean isMute() {
        return pool.now() < muteUntil || !withheld.isEmpty();
    }

    /** Returns the cores and memory that have been free for the whole time since the previous call. */
    IdleCores.Room idleRoom() {
        IdleCores.Room idle = leastFree;
        leastFree = free();
        return idle;
    }

    private IdleCores.Room free() {
        if (outage.isOn(pool.now()) || info.getLimits().values().stream().anyMatch(limit -> running.size() >= limit)) {
            return new IdleCores.Room(0, 0);
        }
        List<Job> jobs = running.values().stream()
                .map(attempt -> attempt.assignment().getJob())
                .toList();
        return new IdleCores.Room(
                info.getCores() - jobs.stream().mapToInt(Job::getCores).sum(),
                info.getMemoryMb() - jobs.stream().mapToInt(Job::getMemoryMb).sum());
    }

    void turn(boolean online) {
        if (pool.now() >= muteUntil) {
            withheld.forEach(this::send);
            withheld.clear();
        }
        for (Running ended : running.values().stream()
                .filter(attempt -> attempt.endsAt() <= pool.now())
                .toList()) {
            Assignment assignment = ended.assignment();
            Job job = assignment.getJob();
            running.remove(AttemptId.of(assignment));
            pool.auditor().precedence().handlerReturned(job.getId(), assignment.getIncarnation());
            noOvercommit.ended(job.getCores(), job.getMemoryMb());
            noOvercommit.released(job.getResources(), ended.devices());
            boolean fails = ended.broken()
                    || assignment.getAttempt()
                            <= job.getRecord()
                                    .map(record ->
                                            record.getValue().orElseThrow().getInt(0))
                                    .or(() -> job.getPayload().map(Integer::parseInt))
                                    .orElse(0);
            Ending ending = fails
                    ? Ending.of(Completion.failed("as planned").withOutput(OUTPUT))
                            .withRetryAfter(assignment.getSequence() % 5 == 0 ? RETRY_AFTER_MS : 0)
                    : Ending.of(Completion.succeeded().withReply(new byte[REPLY_BYTES]));
            if (ended.declined()) {
                declined.add(AttemptId.of(assignment));
            }
            queue.onEnded(
                    AttemptId.of(assignment), ended.declined() ? VirtualOutage.declined() : ending, process.clock());
        }
        if (online) {
            List<Assignment> read = process.fetch(pool.kafka().assignments, offset);
            offset += read.size();
            queue.onAssignments(read, process.clock());
            List<Report> stored = List.copyOf(acknowledged);
            acknowledged.clear();
            queue.onStored(stored, process.clock());
            if (offset == pool.kafka().assignments.size()) {
                queue.onCaughtUp(process.clock(), process.clock());
            }
        }
        queue.tick(process.clock());
        feeds.turn(online);
    }

    @Override
    public void start(Assignment assignment, Map<String, List<Integer>> devices) {
        Job job = assignment.getJob();
        pool.auditor().onStarted(assignment, pool.now());
        pool.auditor().precedence().handlerCalled(job.getId(), assignment.getIncarnation());
        if (assignment.getAbridged()
                && job.getArgs().isEmpty()
                && job.getPayload().isEmpty()) {
            throw new Violation("One owner", job.getId() + " started without its payload");
        }
        noOvercommit.started(job.getCores(), job.getMemoryMb());
        noOvercommit.took(job.getResources(), devices);
        long duration = job.getArgs().isEmpty()
                ? Estimate.of(job, info.getSpeed()).durationMs()
                : Long.parseLong(job.getArgs().get(0));
        boolean broken = pool.now() < brokenUntil;
        boolean isDown = outage.isOn(pool.now());
        long endsAt = isDown ? outage.declinesAt(pool.now()) : pool.now() + (broken ? 0 : duration);
        running.put(AttemptId.of(assignment), new Running(assignment, devices, endsAt, broken, isDown));
        if (running.size() > info.getLimits().getOrDefault(job.getType(), Integer.MAX_VALUE)) {
            throw new Violation("No overcommit", node + " runs more attempts than its handler takes");
        }
        leastFree = leastFree.least(free());
    }

    /**
     * Makes the handler return after 20 ms, or one time in four after 1.5 s. It ignores the interrupt in its result,
     * and so may claim success.
     */
    @Override
    public void interrupt(AttemptId attempt) {
        running.computeIfPresent(
                attempt,
                (id, was) -> new Running(
                        was.assignment(),
                        was.devices(),
                        pool.now() + (pool.random().nextInt(4) == 0 ? 1500 : 20),
                        false,
                        was.declined()));
    }

    @Override
    public void report(Report report) {
        pool.auditor().onReport(report);
        if (declined.remove(AttemptId.of(report)) && report.getKind() != ReportKind.RETURNED) {
            throw new Violation("Isolation", report.getJob() + " used up an attempt while its handler was down");
        }
        if (isMute()) {
            withheldSince = withheld.isEmpty() ? pool.now() : withheldSince;
            withheld.add(report);
        } else {
            send(report);
        }
    }

    @Override
    public Optional<String> fault() {
        return !withheld.isEmpty() && pool.now() - withheldSince >= REPORT_PATIENCE_MS
                ? Optional.of("it cannot write its reports")
                : Optional.empty();
    }

    private void send(Report report) {
        process.sendReliably(() -> {
            pool.kafka().append(Topic.REPORTS, node, report);
            pool.auditor().onStored(node, report);
            acknowledged.add(report);
        });
    }

    @Override
    public Load load(Duration horizon, List<Promise> promised, boolean movable) {
        return new Load(
                Math.round(info.getCores() * info.getSpeed() * horizon.toMillis()),
                queue.occupied(horizon.toMillis(), promised, movable, process.clock()) + outside(horizon));
    }

    @Override
    public long outside(Duration horizon) {
        return feeds.occupied(horizon.toMillis()) + Math.round(busyCores * info.getSpeed() * horizon.toMillis());
    }

    @Override
    public long backlog(String feed, Duration horizon) {
        return feeds.backlog(horizon.toMillis());
    }

    @Override
    public void onGrant(Grant grant) {
        feeds.onGrant(grant);
    }

    @Override
    public Optional<ExecutorInfo> executor() {
        return queue.isDraining() ? Optional.empty() : Optional.of(outage.apply(info, pool.now()));
    }

    @Override
    public int attempts() {
        return queue.runningCount() + queue.waitingCount();
    }
}
