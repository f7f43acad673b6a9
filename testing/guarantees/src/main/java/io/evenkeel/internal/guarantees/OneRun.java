package io.evenkeel.internal.guarantees;

import static java.util.Objects.requireNonNullElse;

import java.util.HashSet;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Guarantee 17, for one schedule whose times are multiples of a period: each time has at most one run, which does not
 * start early; every time is run, skipped or counted as missed; and runs overlap only if that is allowed.
 */
public final class OneRun {
    /**
     * The schedule's own account of its times up to {@code through}. {@code waiting} says whether one of those times
     * has come and its run has not started yet.
     */
    public record Account(long through, boolean waiting, long skipped, long missed) {}

    private final String schedule;
    private final long periodMs;
    private final boolean mayOverlap;
    private final Set<Long> times = new HashSet<>();
    private final Set<String> open = new TreeSet<>();
    private @Nullable Account first;
    private Account last = new Account(0, false, 0, 0);
    private boolean wasBusy;
    private long waited = -1;

    public OneRun(String schedule, long periodMs, boolean mayOverlap) {
        this.schedule = schedule;
        this.periodMs = periodMs;
        this.mayOverlap = mayOverlap;
    }

    /**
     * Notes that a gateway has recorded this time as due. Its run then never counts as early, because a later gateway
     * may start it with a clock that is behind.
     */
    public void waiting(long time) {
        waited = time;
    }

    /**
     * Checks the start of the run that was scheduled for {@code time}. {@code now} is the clock of the gateway that
     * started it.
     */
    public void started(String run, long time, long now) {
        if (time % periodMs != 0 || (time > now && time != waited)) {
            throw broken("ran at %d for %d, which is not a time that had come".formatted(now, time));
        }
        if (!times.add(time)) {
            throw broken("has a second run for " + time);
        }
        startedByHand(run);
    }

    public void startedByHand(String run) {
        if (!mayOverlap && !open.isEmpty()) {
            throw broken("started %s while %s had not ended".formatted(run, open));
        }
        open.add(run);
        wasBusy = true;
    }

    public void ended(String run) {
        open.remove(run);
    }

    /**
     * Checks that every time so far has run, is waiting, or was skipped or missed. Call it at the end of each
     * transaction that records an account. Do not call it for a schedule that is ever paused or changed.
     */
    public void accounted(Account account) {
        first = requireNonNullElse(first, account);
        long due = Math.floorDiv(account.through(), periodMs) - Math.floorDiv(first.through(), periodMs);
        long dealtWith = times.size() + account.skipped() + account.missed() + (account.waiting() ? 1 : 0);
        if (due != dealtWith || account.through() < last.through()) {
            throw broken("has had %d times and %d runs, and records %s".formatted(due, times.size(), account));
        }
        if (account.skipped() > last.skipped() && (mayOverlap || !wasBusy)) {
            throw broken("skipped a time that overlapped no run");
        }
        wasBusy = !open.isEmpty() || (wasBusy && account.waiting());
        last = account;
    }

    /** Returns whether the latest account covers every scheduled time up to this instant. */
    public boolean hasReached(long instant) {
        return first != null && Math.floorDiv(last.through(), periodMs) >= Math.floorDiv(instant, periodMs);
    }

    private Violation broken(String detail) {
        return new Violation("One run", "schedule " + schedule + " " + detail);
    }
}
