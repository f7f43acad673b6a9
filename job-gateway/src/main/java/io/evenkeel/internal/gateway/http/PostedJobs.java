package io.evenkeel.internal.gateway.http;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.schemas.Job;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The jobs in a request's body. They are read one at a time, and each counts against the request's memory. */
final class PostedJobs {
    private final Context context;
    private final List<Job> jobs = new ArrayList<>();
    private int seen;
    private boolean array;

    /**
     * The error of the first invalid job. Reading continues after it, because an error in the body as a whole is more
     * useful to report.
     */
    private @Nullable InvalidJobException fault;

    private String faultyJob = "";

    private PostedJobs(Context context) {
        this.context = context;
    }

    /** Throws a {@link Problem} unless all are valid. A job that has no id is left without one. */
    static PostedJobs read(Context context) {
        PostedJobs posted = new PostedJobs(context);
        posted.array = Http.forEachInBody(context, posted::add);
        InvalidJobException fault = posted.fault;
        if (fault != null) {
            String place = posted.faultyJob + (posted.array ? " at index " + posted.jobs.size() : "");
            throw new Problem(HttpStatus.BAD_REQUEST, place + ": " + fault.getMessage()).with("field", fault.field());
        }
        return posted;
    }

    List<Job> jobs() {
        return jobs;
    }

    boolean isArray() {
        return array;
    }

    private void add(JsonNode json) {
        if (++seen > JobRules.MAX_REQUEST_JOBS) {
            throw new Problem(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "the request has more jobs than the limit of " + JobRules.MAX_REQUEST_JOBS);
        }
        if (fault != null) {
            return;
        }
        try {
            Job job = JobJson.read(json);

            // Count the text a second time for the job's Kafka record. A payload can be far longer than it was in the
            // body.
            Http.reserve(context, JobMemory.ofContent(job) + JobRules.textLength(job));
            jobs.add(job);
        } catch (InvalidJobException e) {
            fault = e;
            faultyJob = JobJson.describe(json);
        }
    }
}
