package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The order of {@code GET /v1/jobs}, and the place in it at which a page begins. */
sealed interface JobOrder {
    /** Throws a {@link Problem} if {@code order} or {@code before} cannot be read. */
    static JobOrder of(Context context) {
        String order = requireNonNullElse(context.queryParam("order"), "submitted");
        return switch (order) {
            case "submitted" ->
                new BySubmission(Http.queryNumber(context, "before", Long.MAX_VALUE, 1, Long.MAX_VALUE));
            case "ended" ->
                Http.query(context, "before", ByEnd::parse).orElse(new ByEnd(Long.MAX_VALUE, Long.MAX_VALUE));
            default ->
                throw new Problem(
                                HttpStatus.BAD_REQUEST, "'order' must be submitted or ended, not " + Text.quote(order))
                        .with("field", "order");
        };
    }

    List<StoredJob> first(int count, VisibleJobs jobs, Predicate<StoredJob> wanted);

    /** What a client passes as {@code before} to go on after this job. */
    JsonNode cursorAfter(StoredJob job);

    /** The last to be submitted comes first. */
    record BySubmission(long before) implements JobOrder {
        @Override
        public List<StoredJob> first(int count, VisibleJobs jobs, Predicate<StoredJob> wanted) {
            return jobs.newestFirst(before).filter(wanted).limit(count).toList();
        }

        @Override
        public JsonNode cursorAfter(StoredJob job) {
            return LongNode.valueOf(job.entry().getSequence());
        }
    }

    /**
     * Lists only the jobs that have ended, latest first. Many jobs can end in one millisecond, so the cursor has the
     * sequence number as well as the time.
     */
    record ByEnd(long endedAt, long sequence) implements JobOrder {
        private static final Comparator<ByEnd> LATEST_FIRST = Comparator.comparingLong(ByEnd::endedAt)
                .thenComparingLong(ByEnd::sequence)
                .reversed();

        /**
         * Scans every job, because there is no index by end time. It keeps only the best {@code count} jobs while it
         * scans.
         */
        @Override
        public List<StoredJob> first(int count, VisibleJobs jobs, Predicate<StoredJob> wanted) {
            NavigableMap<ByEnd, StoredJob> latest = new TreeMap<>(LATEST_FIRST);
            jobs.newestFirst(Long.MAX_VALUE).filter(StoredJob::hasEnded).forEach(job -> {
                ByEnd place = placeOf(job);
                boolean fits = latest.size() < count || LATEST_FIRST.compare(place, latest.lastKey()) < 0;
                if (fits && LATEST_FIRST.compare(this, place) < 0 && wanted.test(job)) {
                    latest.put(place, job);
                    if (latest.size() > count) {
                        latest.pollLastEntry();
                    }
                }
            });
            return List.copyOf(latest.values());
        }

        @Override
        public JsonNode cursorAfter(StoredJob job) {
            ByEnd place = placeOf(job);
            return TextNode.valueOf(place.endedAt() + "-" + place.sequence());
        }

        private static ByEnd placeOf(StoredJob job) {
            return new ByEnd(
                    job.entry().getResult().orElseThrow().getEndedAt(),
                    job.entry().getSequence());
        }

        private static ByEnd parse(String cursor) {
            if (!cursor.matches("\\d{1,18}-\\d{1,18}")) {
                throw new IllegalArgumentException(
                        Text.quote(cursor) + " is not the 'next' of a page with order=ended");
            }
            int dash = cursor.indexOf('-');
            return new ByEnd(Long.parseLong(cursor.substring(0, dash)), Long.parseLong(cursor.substring(dash + 1)));
        }
    }
}
