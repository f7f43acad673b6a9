package io.evenkeel.internal.executor;

import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.jobs.Estimate;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.Outputs;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An attempt that holds cores, memory and devices on a node. This class also builds the attempt's reports. */
final class Occupant {
    /** Why an attempt was interrupted, which overrules whatever its handler then returns. */
    enum Interruption {
        TIMEOUT,
        SHUTDOWN,
        PREEMPTION,
        STOP,
        NO_REPORT_DUE
    }

    static final String STOPPED = "it was told to stop";

    private static final long BRIEF_MS = 5;

    final Assignment assignment;
    final Estimate estimate;
    final Map<String, List<Integer>> devices;

    /** False while a task of a gang holds its resources and waits for the other tasks to get theirs. */
    private boolean started;

    /** Whether the gateway has not been told of its start. */
    private boolean unannounced;

    private long since;
    private long interruptedAt;
    private @Nullable Interruption interruption;
    private String displacedBy = "";

    Occupant(WaitingLine.Entry waited, Map<String, List<Integer>> devices, long now) {
        assignment = waited.assignment();
        estimate = waited.estimate();
        this.devices = devices;
        since = now;
    }

    static Report report(Assignment of, ReportKind kind, @Nullable String reason) {
        return new Report(
                kind,
                of.getJob().getId(),
                of.getSequence(),
                of.getTask(),
                of.getAttempt(),
                reason,
                null,
                null,
                0L,
                null,
                Map.of(),
                -1L,
                -1,
                0L);
    }

    AttemptId id() {
        return AttemptId.of(assignment);
    }

    Job job() {
        return assignment.getJob();
    }

    boolean hasStarted() {
        return started;
    }

    void start(long now) {
        started = true;
        since = now;
        unannounced = true;
    }

    /**
     * Whether the attempt is expected to end so soon that its start need not be reported at once. Only a first attempt
     * can be brief, so that a task which crashes its node is blamed at its next attempt. An attempt without the
     * gateway's estimate is never brief, since such a gateway needs to hear of every start.
     */
    boolean isBrief() {
        return assignment.getEstimate() > 0 && estimate.durationMs() <= BRIEF_MS && assignment.getAttempt() == 1;
    }

    boolean isUnannounced() {
        return unannounced && owesReport() && interruption != Interruption.STOP;
    }

    long elapsedMs(long now) {
        return now - since;
    }

    long remainingMs(long now) {
        return estimate.remainingMs(elapsedMs(now));
    }

    boolean isInterrupted() {
        return interruption != null;
    }

    boolean owesReport() {
        return interruption != Interruption.NO_REPORT_DUE;
    }

    long interruptedForMs(long now) {
        return now - interruptedAt;
    }

    void interrupt(Interruption why, long now) {
        interruption = why;
        interruptedAt = now;
    }

    void displaceBy(String job) {
        displacedBy = job;
    }

    /** Returns a STARTED report, or a READY report for a gang's task that has not started yet. */
    Report progress() {
        unannounced = false;
        Report report = report(assignment, started ? ReportKind.STARTED : ReportKind.READY, null);
        report.setDevices(devices);
        return report;
    }

    /** Returns the attempt's final report, after which no other is due. */
    Report end(Ending ending, boolean draining, long now) {
        Completion completion = ending.completion();
        Report report = verdict(ending, draining);
        report.setCpuMs(ending.consumption().cpuMs());
        report.setPeakMemoryMb(ending.consumption().peakMemoryMb());
        report.setRetryAfterMs(ending.retryAfterMs());
        interruption = Interruption.NO_REPORT_DUE;
        report.setRunMs(elapsedMs(now));
        report.setOutput(Outputs.tail(completion.output(), JobRules.MAX_OUTPUT_BYTES));
        completion.exitStatus().ifPresent(report::setExitStatus);
        if (report.getKind() == ReportKind.SUCCEEDED && Ending.wantsReply(job())) {
            completion.reply().ifPresent(report::setReply);
        }
        return report;
    }

    private Report verdict(Ending ending, boolean draining) {
        Completion completion = ending.completion();
        if (interruption == Interruption.TIMEOUT && !ending.declined()) {
            return report(
                    assignment,
                    ReportKind.FAILED,
                    ending.timedOutAfter(job().getTimeout().orElseThrow()));
        }
        if (interruption == Interruption.STOP) {
            return report(assignment, ReportKind.RETURNED, STOPPED);
        }
        if (interruption == Interruption.PREEMPTION) {
            return report(assignment, ReportKind.RETURNED, "preempted by " + Text.quote(displacedBy));
        }
        // A supervisor may signal a node's commands along with it, so a failure then is not held against the job.
        if (interruption == Interruption.SHUTDOWN || (draining && completion.isRetriable())) {
            return report(assignment, ReportKind.RETURNED, "cut short when its node shut down");
        }
        if (ending.declined()) {
            return report(assignment, ReportKind.RETURNED, completion.failure().orElseThrow());
        }
        return completion
                .failure()
                .map(reason -> report(
                        assignment,
                        completion.isRetriable() ? ReportKind.FAILED : ReportKind.REJECTED,
                        Text.head(reason, JobRules.MAX_OUTPUT_BYTES)))
                .orElseGet(() -> report(assignment, ReportKind.SUCCEEDED, null));
    }
}
