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
 * <p>A change is durable on return. While no gateway is active, statuses do not show it yet. Requests are repeated as
 * those of {@link JobClient} are. A name that no schedule can have is an {@link IllegalArgumentException}, and any
 * other failure is a {@link GatewayException}, with the status 404 if there is no such schedule.
 */
public final class ScheduleClient {
    private final GatewayHttp http;

    ScheduleClient(GatewayHttp http) {
        this.http = http;
    }

    /**
     * The gateway at this URL. Any gateway of a pool will do, and of several with commas between them, any that
     * answers.
     */
    public static ScheduleClient at(String url) {
        return new ScheduleClient(new GatewayHttp(url));
    }

    /** This client, presenting the gateway's token. */
    public ScheduleClient withToken(String token) {
        return new ScheduleClient(http.withToken(token));
    }

    /** This client, trusting what the context trusts in place of the JVM's authorities. */
    public ScheduleClient withTls(SSLContext tls) {
        return new ScheduleClient(http.withTls(tls));
    }

    /** Creates the schedule, or replaces the times, the rule and the jobs of the one with its name. */
    public ScheduleStatus set(Schedule schedule) {
        return new ScheduleStatus(http.send("PUT", path(schedule.name()), schedule.json()));
    }

    /** In order of name. */
    public List<ScheduleStatus> list() {
        return http.get("/v1/schedules").valueStream().map(ScheduleStatus::new).toList();
    }

    public ScheduleStatus status(String name) {
        return new ScheduleStatus(http.get(path(name)));
    }

    /** The jobs of each run, without the run's prefix. */
    public List<Job> jobs(String name) {
        return http.get(path(name))
                .path("jobs")
                .valueStream()
                .map(JobJson::read)
                .toList();
    }

    /** Its times pass without runs until it is resumed. Runs that have started go on. */
    public ScheduleStatus pause(String name) {
        return new ScheduleStatus(http.send("POST", path(name) + "/pause", null));
    }

    public ScheduleStatus resume(String name) {
        return new ScheduleStatus(http.send("POST", path(name) + "/resume", null));
    }

    /**
     * Starts a run now, even if the schedule is paused. It is refused with the status 409 if it would overlap another
     * against the schedule's rule, or the backlog has no room.
     *
     * @return the run, which is also its batch; empty if the request waits for a gateway to become active
     */
    public Optional<String> run(String name) {
        return Fields.text(http.send("POST", path(name) + "/run?key=" + UUID.randomUUID(), null), "run");
    }

    /** Runs that have started go on. */
    public void delete(String name) {
        http.send("DELETE", path(name), null);
    }

    private static String path(String name) {
        return "/v1/schedules/" + ScheduleNames.require(name);
    }
}
