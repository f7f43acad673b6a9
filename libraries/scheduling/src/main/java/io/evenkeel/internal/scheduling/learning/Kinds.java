package io.evenkeel.internal.scheduling.learning;

import static java.util.Comparator.comparingLong;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.scheduling.state.Outbox;
import io.evenkeel.internal.scheduling.state.PoolState;
import io.evenkeel.internal.schemas.Fit;
import io.evenkeel.internal.schemas.KindEntry;
import io.evenkeel.schemas.Job;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;

/** Learns how long each kind of job takes, from the attempts that succeed. Not thread-safe. */
public final class Kinds {
    /** Beyond this, the kind that has gone longest without a success is forgotten. */
    public static final int MAX_KINDS = 10_000;

    /** What is left of a sample's weight after each later one, so that about the last 64 count. */
    private static final double FADE = 63.0 / 64;

    private static final Fit NOTHING = new Fit(0L, 0.0, 0.0, 0.0);

    private final Outbox outbox;
    private final Map<String, KindEntry> byName;
    private final Set<String> oldestFirst = new LinkedHashSet<>();

    public Kinds(PoolState state, Outbox outbox) {
        this.outbox = outbox;
        byName = state.kinds();
        byName.values().stream()
                .sorted(comparingLong(KindEntry::getSince))
                .forEach(kind -> oldestFirst.add(kind.getName()));
    }

    public Forecast forecast(Job job) {
        return Forecast.of(job, byName.get(JobRules.kindOf(job)));
    }

    /** The work of a task that gives no cost, if any of its kind has succeeded. */
    public OptionalDouble mean(String name) {
        KindEntry kind = byName.get(name);
        return kind == null ? OptionalDouble.empty() : OptionalDouble.of(Forecast.scale(kind.getRuns()));
    }

    /** Learns from a successful attempt, and returns how many successes its kind has had. */
    public long learn(Job job, long runMs, double speed, long now) {
        String name = JobRules.kindOf(job);
        KindEntry before = requireNonNullElseGet(byName.get(name), () -> new KindEntry(name, NOTHING, NOTHING, now));
        double work = Math.max(1, runMs) * speed * job.getCores();
        KindEntry after = new KindEntry(
                name,
                add(before.getRuns(), work, 1),
                job.getCost() > 0 ? add(before.getCosts(), work, job.getCost()) : before.getCosts(),
                now);
        oldestFirst.remove(name);
        oldestFirst.add(name);
        outbox.put(after);
        if (oldestFirst.size() > MAX_KINDS) {
            KindEntry oldest = requireNonNull(byName.get(oldestFirst.iterator().next()));
            oldestFirst.remove(oldest.getName());
            outbox.delete(oldest);
        }
        return after.getRuns().getSamples();
    }

    private static Fit add(Fit fit, double work, long basis) {
        // The first sample's error is capped, because a stated cost that is a hundred times off says nothing about how
        // accurate the costs will be once they are scaled.
        double miss = fit.getSamples() == 0
                ? Math.min(work, Math.abs(work - basis))
                : Math.abs(work - Forecast.scale(fit) * basis);
        return new Fit(
                fit.getSamples() + 1,
                FADE * fit.getActual() + work,
                FADE * fit.getBasis() + basis,
                FADE * fit.getError() + miss);
    }
}
