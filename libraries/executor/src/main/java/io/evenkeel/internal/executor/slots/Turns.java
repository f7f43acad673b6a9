package io.evenkeel.internal.executor.slots;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.feeds.Backoff;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.Grant;
import io.evenkeel.internal.text.Text;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Starts the attempts of one holder, and decides what their ends lead to: an outcome, or a rest and another attempt.
 */
final class Turns<R> {
    /** How long a handler that was interrupted has to return, before its line goes on without it. */
    private static final long INTERRUPT_GRACE_MS = 10_000;

    /**
     * If a line starts within this time after its rest ended, the next rest is measured from that end, so that the wait
     * for a clock tick does not lower the key's rate.
     */
    private static final long TICK_SLACK_MS = 10;

    /** How long it starts nothing after the handler has declined an attempt. */
    private static final long DECLINED_PAUSE_MS = 500;

    private final Lines<R> lines;
    private final TurnQueue<R> ready;
    private final Commits<R> commits;
    private final int cores;
    private final long graceMs;
    private final Consumer<Turn<R>> interrupter;
    private final Set<Turn<R>> running = new LinkedHashSet<>();
    private final TokenBucket rate = new TokenBucket();
    private final RunTimes times;
    private FeedSpec feed;
    private long pausedUntil = Long.MIN_VALUE;

    Turns(
            FeedSpec feed,
            Lines<R> lines,
            TurnQueue<R> ready,
            Commits<R> commits,
            RunTimes times,
            int cores,
            long killAfterMs,
            Consumer<Turn<R>> interrupter) {
        graceMs = INTERRUPT_GRACE_MS + (feed.getTemplate().getType().equals(JobRules.COMMAND) ? killAfterMs : 0);
        this.feed = feed;
        this.lines = lines;
        this.ready = ready;
        this.commits = commits;
        this.times = times;
        this.cores = cores;
        this.interrupter = interrupter;
    }

    void onGrant(Grant grant, long now) {
        feed = grant.getFeed();
        rate.setRate(grant.getRate(), now);
    }

    Set<Turn<R>> running() {
        return running;
    }

    double meanMs(long now) {
        return times.meanMs(
                running.size(),
                () -> running.stream().mapToLong(turn -> now - turn.startedAt).sum());
    }

    /** Whether some line lacks nothing but a core. */
    boolean wantsCore(long now) {
        Line<R> first = ready.peek();
        return first != null
                && !feed.getPaused()
                && now >= pausedUntil
                && rate.hasToken(now)
                && (!mustAnnounce(first, now) || commits.announcing() < cores);
    }

    @Nullable
    Turn<R> next(long now) {
        while (wantsCore(now)) {
            Line<R> line = requireNonNull(ready.peek());
            ready.pop();
            if (isSkipped(line)) {
                end(line, null, Commit.SKIPPED, now);
            } else if (!line.announced && line.attempts() >= feed.getTemplate().getMaxAttempts()) {
                end(line, null, "its node was lost during its last attempt", now);
            } else if (mustAnnounce(line, now)) {
                line.countAttempts(1);
                line.announced = true;
                line.state = Line.State.ANNOUNCING;
                commits.announce(line);
            } else {
                return start(line, now);
            }
        }
        return null;
    }

    /** Does nothing for an attempt that has been given up on. */
    void onEnded(Turn<R> turn, Ending ending, boolean leaving, long now) {
        if (!running.remove(turn)) {
            return;
        }
        Line<R> line = turn.line;
        Completion completion = ending.completion();
        line.slot.running--;
        if (!ending.declined()) {
            line.slot.partition.busyMs += now - turn.startedAt;
            times.add(now - turn.startedAt, 1, now);
        }
        if (turn.interruption == Turn.Interruption.SKIP) {
            end(line, null, Commit.SKIPPED, now);
        } else if (ending.declined()) {
            pausedUntil = now + DECLINED_PAUSE_MS;
            line.countAttempts(-1);
            commits.onChanged(line.slot.partition);
            lines.requeue(line, now);
        } else if (turn.interruption == Turn.Interruption.TIMEOUT) {
            fail(line, ending.timedOutAfter(timeoutMs()), 0, now);
        } else if (turn.interruption == Turn.Interruption.SHUTDOWN || (leaving && completion.isRetriable())) {
            // A supervisor may signal a node's commands along with it, so a failure then is not held against a record.
            line.countAttempts(-1);
            lines.requeue(line, now);
        } else if (completion.isRetriable()) {
            fail(line, completion.failure().orElseThrow(), ending.retryAfterMs(), now);
        } else {
            String failure = completion.failure().orElse(null);
            end(line, failure == null ? completion.reply().orElse(null) : null, failure, now);
        }
    }

    /** Enforces the timeout, and returns the attempts whose handlers have ignored their interruption for too long. */
    List<Turn<R>> tick(long now) {
        List<Turn<R>> unresponsive = new ArrayList<>();
        for (Turn<R> turn : running) {
            if (turn.interruption == null && now - turn.startedAt >= timeoutMs()) {
                interrupt(turn, Turn.Interruption.TIMEOUT, now);
            } else if (turn.interruption != null && now - turn.interruptedAt >= graceMs) {
                unresponsive.add(turn);
            }
        }
        return unresponsive;
    }

    /**
     * Speeds up an operator's skips: interrupts skipped records that are running, and ends the rests of those that are
     * resting. Each is then given up when its handler returns or its turn comes.
     */
    void expediteSkips(HeldPartition<R> partition, long now) {
        running.stream()
                .filter(turn -> isSkipped(turn.line))
                .forEach(turn -> interrupt(turn, Turn.Interruption.SKIP, now));
        partition.slots.values().stream()
                .flatMap(slot -> slot.lines.values().stream())
                .filter(line -> line.records() > 0 && isSkipped(line))
                .toList()
                .forEach(line -> lines.endRestNow(line, now));
    }

    void cutShort(long now) {
        running.forEach(turn -> interrupt(turn, Turn.Interruption.SHUTDOWN, now));
    }

    /**
     * A line that was running when its node was lost rests as after a failure. Each rests a little differently, so that
     * the record which killed the node does not take the same others with it again.
     */
    void restAfterLoss(Line<R> line, long now) {
        if (line.attempts() > 0 && line.restUntil <= now) {
            line.restUntil = now + backoffMs(line) * (1 + (line.id >>> 24) / 512.0);
        }
    }

    /**
     * Whether the line's next attempt must be counted in a commit before it starts. That holds for retries and in
     * suspect slots. Otherwise a record that crashes its node would never use up its attempts.
     */
    private boolean mustAnnounce(Line<R> line, long now) {
        return !line.announced && (line.attempts() > 0 || line.slot.isSuspect(now));
    }

    private Turn<R> start(Line<R> line, long now) {
        line.countAttempts(line.announced ? 0 : 1);
        line.announced = false;
        line.state = Line.State.RUNNING;
        line.triedSince = line.triedSince == Line.NEVER ? now : line.triedSince;
        if (feed.getKeyRate() > 0) {
            line.restUntil = (now - line.restUntil <= TICK_SLACK_MS ? line.restUntil : now) + 1000 / feed.getKeyRate();
        }
        line.slot.onStart();
        rate.take();
        commits.onChanged(line.slot.partition);
        Turn<R> turn = new Turn<>(line, now);
        running.add(turn);
        return turn;
    }

    private void fail(Line<R> line, String reason, long leastRestMs, long now) {
        if (line.attempts() >= feed.getTemplate().getMaxAttempts()) {
            end(line, null, reason, now);
        } else {
            line.restUntil = isSkipped(line)
                    ? now
                    : Math.max(line.restUntil, (double) now + Math.max(leastRestMs, backoffMs(line)));
            commits.onChanged(line.slot.partition);
            lines.requeue(line, now);
        }
    }

    private void end(Line<R> line, @Nullable ByteBuffer reply, @Nullable String failure, long now) {
        Fetch.Item<R> item = lines.endFirst(line);
        String reason = failure == null ? null : Text.head(failure, JobRules.MAX_OUTPUT_BYTES);
        commits.add(
                line.slot.partition,
                new Commit.Outcome<>(item.record(), line.slot.generation, reply, reason),
                item.bytes() + (reply == null ? 0 : reply.remaining()) + (reason == null ? 0 : 2L * reason.length()));
        lines.requeue(line, now);
    }

    private boolean isSkipped(Line<R> line) {
        return line.slot.partition.isSkipped(line.offset());
    }

    private long backoffMs(Line<R> line) {
        return new Backoff(feed.getFirstBackoffMs(), feed.getLongestBackoffMs()).afterFailure(line.attempts() - 1);
    }

    private long timeoutMs() {
        return feed.getTemplate().getTimeout().orElse(Long.MAX_VALUE);
    }

    private void interrupt(Turn<R> turn, Turn.Interruption why, long now) {
        if (turn.interruption == null) {
            turn.interruption = why;
            turn.interruptedAt = now;
            interrupter.accept(turn);
        }
    }
}
