package io.evenkeel.client;

import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.ScheduleNames;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import javax.net.ssl.SSLContext;

/**
 * Sets and controls a pool's schedules. Immutable and thread-safe.
 *
 * <pre>{@code
 * ScheduleClient schedules = ScheduleClient.at("http://localhost:8080");
 * schedules.set(Schedule.cron("nightly", "30 2 * * *", jobs).zone(ZoneId.of("Europe/Berlin")));
 * }</pre>
 *
 * <p>A change is durable when its method returns. If no gateway is active, statuses do not show the change yet.
 * Requests are repeated in the same way as in {@link JobClient}. An invalid schedule name is an
 * {@link IllegalArgumentException}, and any other failure is a {@link GatewayException}, with the status 404 if there
 * is no such schedule.
 */
public final class ScheduleClient {
    private final GatewayHttp http;

    ScheduleClient(GatewayHttp http) {
        this.http = http;
    }

    /**
     * Returns a client for the gateway at this URL, which may be any gateway of the pool. Given several URLs separated
     * by commas, the client uses whichever gateway answers.
     */
    public static ScheduleClient at(String url) {
        return new ScheduleClient(new GatewayHttp(url));
    }

    /** Returns a copy of this client that sends this bearer token with each request. */
    public ScheduleClient withToken(String token) {
        return new ScheduleClient(http.withToken(token));
    }

    /**
     * Returns a copy of this client that uses this TLS context, in place of the JVM's default certificate authorities.
     */
    public ScheduleClient withTls(SSLContext tls) {
        return new ScheduleClient(http.withTls(tls));
    }

    /** Creates the schedule. If a schedule of that name exists, this replaces its times, overlap rule and jobs. */
    public ScheduleStatus set(Schedule schedule) {
        return new ScheduleStatus(http.send("PUT", path(schedule.name()), schedule.json()));
    }

    /** Returns all schedules, ordered by name. */
    public List<ScheduleStatus> list() {
        return http.get("/v1/schedules").valueStream().map(ScheduleStatus::new).toList();
    }

    public ScheduleStatus status(String name) {
        return new ScheduleStatus(http.get(path(name)));
    }

    /** Returns the jobs that the schedule submits in each run. Their ids do not have a run's prefix. */
    public List<Job> jobs(String name) {
        return http.get(path(name))
                .path("jobs")
                .valueStream()
                .map(JobJson::read)
                .toList();
    }

    /**
     * Pauses a schedule, so that it starts no run at its times until it is resumed. Runs that have started continue.
     */
    public ScheduleStatus pause(String name) {
        return new ScheduleStatus(http.send("POST", path(name) + "/pause", null));
    }

    public ScheduleStatus resume(String name) {
        return new ScheduleStatus(http.send("POST", path(name) + "/resume", null));
    }

    /**
     * Starts a run now, even if the schedule is paused. The gateway refuses with the status 409 if the schedule's
     * overlap rule forbids another run now, or if the backlog has no room.
     *
     * @return the name of the run, which is also the name of its batch; empty if the request waits for a gateway to
     *     become active
     */
    public Optional<String> run(String name) {
        return Fields.text(http.send("POST", path(name) + "/run?key=" + UUID.randomUUID(), null), "run");
    }

    /** Deletes a schedule. Runs that have started continue. */
    public void delete(String name) {
        http.send("DELETE", path(name), null);
    }

    private static String path(String name) {
        return "/v1/schedules/" + ScheduleNames.require(name);
    }
}
