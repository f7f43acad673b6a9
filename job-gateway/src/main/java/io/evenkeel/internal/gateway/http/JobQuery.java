package io.evenkeel.internal.gateway.http;

import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.jobs.Failures;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.scheduling.workflows.BatchReport;
import io.evenkeel.schemas.JobState;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The filters of {@code GET /v1/jobs}. */
final class JobQuery {
    private final List<Predicate<StoredJob>> filters = new ArrayList<>();

    /** Throws a {@link Problem} for a parameter that is unknown or cannot be read. */
    JobQuery(Context context, JobTable jobs) {
        Http.allowOnly(
                context,
                "state",
                "queue",
                "batch",
                "type",
                "node",
                "owner",
                "search",
                "reason",
                "lastLine",
                "retried",
                "since",
                "order",
                "limit",
                "before");
        Optional.ofNullable(context.queryParam("queue")).ifPresent(queue -> Guard.requireQueue(context, queue));
        add(context, "queue", (stored, queue) -> stored.job().getQueue().equals(queue));
        add(context, "batch", (stored, batch) -> stored.job().getBatch().equals(Optional.of(batch)));
        add(context, "type", (stored, type) -> stored.job().getType().equals(type));
        add(context, "owner", (stored, owner) -> stored.job().getOwner().equals(Optional.of(owner)));
        Optional.ofNullable(context.queryParam("search"))
                .map(text -> folded(text.strip()))
                .ifPresent(part -> filters.add(stored -> folded(stored.id()).contains(part)));
        Set<JobState> states = states(context.queryParam("state"));
        filters.add(stored -> states.isEmpty() || states.contains(stored.state()));
        Http.queryFlag(context, "retried")
                .ifPresent(retried -> filters.add(stored -> jobs.isLatest(stored) != retried));
        long since = Http.querySince(context);
        filters.add(stored -> stored.entry()
                .getResult()
                .map(result -> result.getEndedAt() >= since)
                .orElse(true));
        add(
                context,
                "node",
                (stored, node) -> stored.statuses().stream()
                        .anyMatch(task -> task.getNode().equals(Optional.of(node))));
        add(
                context,
                "reason",
                (stored, reason) -> failure(stored)
                        .filter(failure -> failure.why().equals(reason))
                        .isPresent());
        add(
                context,
                "lastLine",
                (stored, line) -> failure(stored)
                        .filter(failure -> failure.lastLine().equals(line))
                        .isPresent());
    }

    /** Parses a comma-separated list of states. Null gives the empty set. */
    static Set<JobState> states(@Nullable String names) {
        Set<JobState> states = names == null
                ? Set.of()
                : Arrays.stream(names.split(",")).map(States::parse).collect(toSet());
        if (states.contains(JobState.UNKNOWN)) {
            throw new Problem(
                            HttpStatus.BAD_REQUEST,
                            "'state' must list some of queued, assigned, running, succeeded, failed and cancelled")
                    .with("field", "state");
        }
        return states;
    }

    boolean matches(StoredJob job) {
        for (Predicate<StoredJob> filter : filters) {
            if (!filter.test(job)) {
                return false;
            }
        }
        return true;
    }

    private static Optional<Failures.Failure> failure(StoredJob job) {
        return Optional.of(job)
                .filter(stored -> stored.hasEnded() && stored.state() != JobState.SUCCEEDED)
                .map(BatchReport::failureOf);
    }

    /**
     * Folds case for a search. It uses upper case, because the lower case of a Greek sigma depends on its place in a
     * word.
     */
    private static String folded(String text) {
        return text.toUpperCase(Locale.ROOT);
    }

    private void add(Context context, String parameter, BiPredicate<StoredJob, String> test) {
        String value = context.queryParam(parameter);
        if (value != null) {
            filters.add(stored -> test.test(stored, value));
        }
    }
}
