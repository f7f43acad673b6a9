package io.evenkeel.internal.guarantees;

/** Guarantee 6: an executor never runs more cores or memory than its node has. One checker follows one node. */
public final class NoOvercommit {
    private final String node;
    private long freeCores;
    private long freeMemoryMb;

    public NoOvercommit(String node, int cores, int memoryMb) {
        this.node = node;
        freeCores = cores;
        freeMemoryMb = memoryMb;
    }

    public synchronized void started(int cores, int memoryMb) {
        freeCores -= cores;
        freeMemoryMb -= memoryMb;
        if (freeCores < 0 || freeMemoryMb < 0) {
            throw new Violation(
                    "No overcommit", "%s has %d cores and %d MiB free".formatted(node, freeCores, freeMemoryMb));
        }
    }

    public synchronized void ended(int cores, int memoryMb) {
        freeCores += cores;
        freeMemoryMb += memoryMb;
    }
}
