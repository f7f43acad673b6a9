package io.evenkeel.internal.jobs;

/** Where some bytes of a log came from. The ordinals are stored and sent, so the order is fixed. */
public enum LogSource {
    /** Standard output and standard error as one stream, as a node of 0.2.0 or a job's result has them. */
    MIXED,
    STDOUT,
    STDERR,

    /** A line of Evenkeel's own, such as one that stands for a cut. */
    MARK;

    /** What cannot be told apart counts as standard output. */
    public boolean isStdout() {
        return this == STDOUT || this == MIXED;
    }

    public boolean isStderr() {
        return this == STDERR;
    }

    @SuppressWarnings("EnumOrdinal") // The order is fixed.
    int code() {
        return ordinal();
    }

    /** A source that a later release has added is kept out of both streams. */
    static LogSource of(int code) {
        return code >= 0 && code < values().length ? values()[code] : MARK;
    }
}
