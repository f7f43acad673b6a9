package io.evenkeel.internal.scheduling;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.AttemptId;
import io.evenkeel.internal.executor.RunQueue;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.node.HostedNode;
import io.evenkeel.internal.node.NodeHost;
import io.evenkeel.internal.node.Server;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.Arrivals;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.internal.schemas.Promise;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.node.Load;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The production node and run queue of an {@link InMemoryPool}. A job sleeps for its argument, or else for what its
 * cost implies. Its payload is the number of its attempts that fail.
 */
final class SleepingNode implements Server, RunQueue.Effects {
    private record Sleep(long until, Completion completion) {}

    private final InMemoryPool pool;
    private final ExecutorInfo info;
    private final RunQueue queue;
    private final NodeHost host;
    private final Map<AttemptId, Sleep> sleeps = new LinkedHashMap<>();

    private final Map<String, Map<String, List<Integer>>> devicesByJob = new HashMap<>();

    private final List<Report> unacknowledged = new ArrayList<>();
    private int busyCores;
    private boolean broken;
    private long stepDelayMs;
    private final Deque<Map.Entry<Long, Arrivals>> unreadArrivals = new ArrayDeque<>();
    private boolean dead;
    private long stoppingMs;
    private String output = "";

    SleepingNode(InMemoryPool pool, String id, ExecutorInfo info) {
        this.pool = pool;
        this.info = info;
        queue = new RunQueue(info, id, this);
        queue.onCaughtUp(Long.MAX_VALUE / 2, pool.now());
        host = new NodeHost(List.of(new HostedNode(id, id, this)), pool, pool.now());
    }

    /** Whether every attempt fails at once. */
    void setBroken(boolean isBroken) {
        broken = isBroken;
    }

    /** How long an attempt that is interrupted takes to stop. */
    void setStoppingMs(long millis) {
        stoppingMs = millis;
    }

    /** Something else keeps this many cores busy, which only the node can tell. */
    void setBusyCores(int cores) {
        busyCores = cores;
    }

    /** It begins each step this late. */
    void setStepDelayMs(long millis) {
        stepDelayMs = millis;
    }

    void onArrivals(Arrivals arrivals) {
        unreadArrivals.add(Map.entry(pool.now() + stepDelayMs, arrivals));
        readArrivals();
    }

    private void readArrivals() {
        while (!unreadArrivals.isEmpty() && unreadArrivals.element().getKey() <= pool.now()) {
            host.onArrivals(unreadArrivals.remove().getValue(), pool.now());
        }
    }

    /** What every attempt prints. */
    void setOutput(String text) {
        output = text;
    }

    /** It runs and says nothing more. */
    void kill() {
        dead = true;
    }

    boolean isDead() {
        return dead;
    }

    /** Those that the job's last attempt here was given. */
    List<Integer> gpusOf(String job) {
        return devicesByJob.get(job).get("gpu");
    }

    RunQueue queue() {
        return queue;
    }

    NodeHost host() {
        return host;
    }

    void tick() {
        for (AttemptId id : List.copyOf(sleeps.keySet())) {
            if (sleeps.get(id).until() <= pool.now()) {
                queue.onEnded(id, Ending.of(sleeps.remove(id).completion()), pool.now());
            }
        }
        List<Report> stored = List.copyOf(unacknowledged);
        unacknowledged.clear();
        queue.onStored(stored, pool.now());
        queue.tick(pool.now());
        readArrivals();
        host.tick(pool.now());
    }

    @Override
    public void start(Assignment assignment, Map<String, List<Integer>> devices) {
        Job job = assignment.getJob();
        devicesByJob.put(job.getId(), devices);
        long millis = job.getArgs().stream()
                .findFirst()
                .map(Long::parseLong)
                .orElse(Estimate.of(job, info.getSpeed()).durationMs());
        boolean fails = broken
                || assignment.getAttempt() <= Integer.parseInt(job.getPayload().orElse("0"));
        sleeps.put(
                AttemptId.of(assignment),
                new Sleep(
                        pool.now() + (broken ? 0 : millis),
                        (fails ? Completion.failed("as planned") : Completion.succeeded()).withOutput(output)));
    }

    @Override
    public void interrupt(AttemptId attempt) {
        sleeps.put(attempt, new Sleep(pool.now() + stoppingMs, Completion.succeeded()));
    }

    @Override
    public void report(Report report) {
        pool.write(Input.REPORTS, report);
        unacknowledged.add(report);
    }

    @Override
    public Load load(Duration horizon, List<Promise> promised, boolean movable) {
        long millis = horizon.toMillis();
        return new Load(
                Math.round(millis * info.getSpeed() * info.getCores()),
                queue.occupied(millis, promised, movable, pool.now()) + outside(horizon));
    }

    @Override
    public long outside(Duration horizon) {
        return Math.round(busyCores * info.getSpeed() * horizon.toMillis());
    }

    @Override
    public Optional<ExecutorInfo> executor() {
        return Optional.of(info);
    }

    @Override
    public int attempts() {
        return sleeps.size() + queue.waitingCount();
    }

    @Override
    public int coresInUse() {
        return (int) queue.coresInUse();
    }
}
