package io.evenkeel.internal.jobs;

import io.evenkeel.internal.schemas.EndEntry;
import io.evenkeel.internal.schemas.JobEntry;
import io.evenkeel.internal.schemas.TaskEntry;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.TaskStatus;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How many bytes of a gateway's heap a job takes, with its entries in every index. The figures are those of a 64-bit
 * JVM with compressed references. They depend on the job alone, so all gateways count alike.
 */
public final class JobMemory {
    /** The entry of a task that has had an attempt, once it is {@linkplain Abridgement abridged}. */
    public static final int ATTEMPT = 440;

    private static final int JOB = 472;
    private static final int TASK = 88;

    private static final int BRIEF_REASON = 120;

    /** A task that has failed on several nodes may be the only one with those needs. */
    private static final int OWN_LINE = 720;

    private static final int RESULT = 120;
    private static final int STATUS = 88;
    private static final int LABEL = 56;
    private static final int ORDER = 184;
    private static final int RECORD = 240;
    private static final int HEADER = 150;

    /** A buffer, the header and padding of its array, and its place in the map. */
    private static final int FILE = 96;

    /**
     * The bytes for each parent. This includes what the parent grows by when it ends, since it is kept for as long as
     * its child is open.
     */
    private static final int PARENT = 480;

    private static final int BATCH = 320;

    /** The entry that records when to forget an ended job. Only a job with no batch needs its own. */
    private static final int OWN_COHORT = 160;

    private static final int STRING = 44;

    private JobMemory() {}

    /**
     * Returns the bytes of a job that has not ended, without the names that it {@linkplain JobRules#shareNames shares}
     * with other jobs. A job of several tasks holds their attempts until the last has ended, so those are included.
     */
    public static long of(Job job) {
        return ofContent(job) + (long) (job.getTasks() == 1 ? TASK : TASK + ATTEMPT) * job.getTasks();
    }

    /** Like {@link #of(Job)}, but without the entries of the job's tasks. */
    public static long ofContent(Job job) {
        long bytes = JOB + of(job.getId()) + of(job.getPayload()) + of(job.getOrigin());
        for (String arg : job.getArgs()) {
            bytes += of(arg);
        }
        for (Map.Entry<String, String> label : job.getRequires().entrySet()) {
            bytes += LABEL + of(label.getKey()) + of(label.getValue());
        }
        for (String parent : job.getAfter()) {
            bytes += PARENT + of(parent);
        }
        for (Map.Entry<String, String> variable : job.getEnv().entrySet()) {
            bytes += LABEL + of(variable.getKey()) + of(variable.getValue());
        }
        for (String secret : job.getSecrets()) {
            bytes += of(secret);
        }
        for (Map.Entry<String, ByteBuffer> file : job.getFiles().entrySet()) {
            bytes += FILE + of(file.getKey()) + file.getValue().remaining();
        }
        for (String resource : job.getResources().keySet()) {
            bytes += 2 * LABEL + of(resource);
        }
        bytes += job.getOrderKey().map(key -> ORDER + of(key)).orElse(0L);
        bytes += job.getRecord().map(JobMemory::of).orElse(0L);
        return bytes + of(job.getWorkdir()) + of(job.getRetryOf()) + of(job.getOwner());
    }

    public static long of(FeedRecord record) {
        return RECORD + (long) HEADER * record.getHeaders().size() + JobRules.bytesOf(record);
    }

    /** What a task's entry takes beyond {@link #ATTEMPT}. */
    public static long ofDetail(TaskEntry task) {
        TaskStatus status = task.getStatus();
        return Math.max(0, of(status.getReason()) - BRIEF_REASON)
                + of(status.getOutput().filter(output -> !output.equals(Abridgement.MARK)))
                + (task.getFailedOn().size() > 1
                        ? OWN_LINE + 8L * task.getFailedOn().size()
                        : 0)
                + of(task.getEarlier());
    }

    /**
     * Returns the bytes of a job that has ended. Its shared names and its batch's counts are included, because it may
     * be the last job that holds them.
     */
    public static long ofEnded(JobEntry ended) {
        Job job = ended.getJob();
        JobResult result = ended.getResult().orElseThrow();
        long bytes = ofContent(job) + of(job.getKind()) + ofBatch(job);
        bytes += RESULT + of(job.getType()) + of(job.getQueue()) + of(result.getReason());
        bytes += job.getBatch().isEmpty() ? OWN_COHORT : 0;
        return bytes + of(result.getTasks()) + of(ended.getEarlier());
    }

    /** What a job grows by when it ends. */
    public static long of(EndEntry end) {
        return RESULT + of(end.getResult().getReason()) + of(end.getResult().getTasks()) + of(end.getEarlier());
    }

    /** The part of {@link #ofEnded} that an open job of the same batch would hold in any case. */
    public static long ofBatch(Job job) {
        return job.getBatch().map(name -> BATCH + of(name)).orElse(0L);
    }

    /** A string and the reference to it. One character beyond Latin-1 doubles the size of them all. */
    public static long of(String text) {
        int width = 1;
        for (int i = 0; width == 1 && i < text.length(); i++) {
            width = text.charAt(i) > 0xFF ? 2 : 1;
        }
        return STRING + (((long) width * text.length() + 7) & ~7);
    }

    private static long of(List<TaskStatus> attempts) {
        long bytes = 0;
        for (TaskStatus attempt : attempts) {
            bytes += of(attempt);
        }
        return bytes;
    }

    private static long of(TaskStatus task) {
        return STATUS + of(task.getReason()) + of(task.getOutput());
    }

    private static long of(Optional<String> text) {
        return text.isPresent() ? of(text.get()) : 0;
    }
}
