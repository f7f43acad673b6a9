package io.evenkeel.internal.executor.process;

/** What all the processes of a command were seen to use. */
public record Consumption(long cpuMs, int peakMemoryMb) {
    public static final Consumption UNMEASURED = new Consumption(-1, -1);
}
