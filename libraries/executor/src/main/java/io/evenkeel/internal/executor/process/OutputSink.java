package io.evenkeel.internal.executor.process;

/** Takes a command's standard output or its standard error. */
@FunctionalInterface
public interface OutputSink {
    /** Called from one thread, which reuses the array. While it blocks, so does the command. It must not throw. */
    void append(byte[] chunk, int length);
}
