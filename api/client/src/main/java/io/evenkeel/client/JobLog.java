package io.evenkeel.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.client.LogPart;
import io.evenkeel.internal.jobs.LogSource;

/** A part of one attempt's log. It starts at the requested offset, and holds up to about 1 MiB. Immutable. */
public final class JobLog {
    private final LogPart part;

    JobLog(LogPart part) {
        this.part = part;
    }

    /**
     * Returns standard output and standard error together. Wherever bytes were left out, Evenkeel inserts a mark: a
     * line that starts with {@code [evenkeel:}.
     */
    public byte[] bytes() {
        return part.text().bytes();
    }

    /** The standard output alone, with no mark of Evenkeel's. */
    public byte[] stdout() {
        return part.text().bytes(LogSource::isStdout);
    }

    /** The standard error alone, with no mark of Evenkeel's. */
    public byte[] stderr() {
        return part.text().bytes(LogSource::isStderr);
    }

    /** Whether {@link #bytes} has a mark, which usually means that some bytes of either stream are left out. */
    public boolean isMarked() {
        return part.text().has(LogSource.MARK);
    }

    /**
     * Whether standard output and standard error were recorded as one stream, as a node of version 0.2.0 does. If so,
     * {@link #stdout} holds both.
     */
    public boolean isMixed() {
        return part.text().has(LogSource.MIXED);
    }

    /** Both streams as UTF-8. No character is split between two parts. */
    public String text() {
        return new String(bytes(), UTF_8);
    }

    /** Returns the number of the attempt that wrote this log, or 0 if the task has had no attempt. */
    public int attempt() {
        return part.attempt();
    }

    /** Where the next part of this attempt's log starts. */
    public long nextOffset() {
        return part.nextOffset();
    }

    /** Whether this is the last part: it reaches the end of the log, and the log will not grow. */
    public boolean isComplete() {
        return part.complete();
    }
}
