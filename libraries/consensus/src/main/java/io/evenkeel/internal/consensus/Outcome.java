package io.evenkeel.internal.consensus;

/** How a step ended for one node. */
public sealed interface Outcome {
    /**
     * The vote stopped the step. Everything but the workload is the same on every node.
     *
     * @param level in parts per resolution
     * @param workload the new work that brings this node up to the level
     * @param rounds the total over all passes
     */
    record Agreed(long level, long workload, int rounds, int passes) implements Outcome {}

    /** The node gave up, and has no answer. */
    record Failed(String reason) implements Outcome {}
}
