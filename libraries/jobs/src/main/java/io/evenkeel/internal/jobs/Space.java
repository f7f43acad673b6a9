package io.evenkeel.internal.jobs;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What is free on one node at one instant: cores, memory, devices, and the number of further attempts for each job type
 * whose handler has a limit. Not thread-safe.
 */
public final class Space {
    private final Devices devices;
    private final Map<String, Integer> places;
    private long cores;
    private long memoryMb;

    private Space(long cores, long memoryMb, Devices devices, Map<String, Integer> places) {
        this.places = new HashMap<>(places);
        this.cores = cores;
        this.memoryMb = memoryMb;
        this.devices = devices;
    }

    /** All of the node. */
    public static Space of(ExecutorInfo node) {
        return new Space(node.getCores(), node.getMemoryMb(), new Devices(node.getResources()), node.getLimits());
    }

    public Space copy() {
        return new Space(cores, memoryMb, devices.copy(), places);
    }

    public long cores() {
        return cores;
    }

    public long memoryMb() {
        return memoryMb;
    }

    public Devices devices() {
        return devices;
    }

    public boolean fits(Job job) {
        return job.getCores() <= cores
                && job.getMemoryMb() <= memoryMb
                && devices.fit(job.getResources())
                && !isAtLimitOf(job);
    }

    /** Whether the node runs as many attempts of the job's type as its handler takes. */
    public boolean isAtLimitOf(Job job) {
        return placesFor(job.getType()) <= 0;
    }

    /** How many more attempts of this type its handler takes. */
    public int placesFor(String type) {
        return places.getOrDefault(type, Integer.MAX_VALUE);
    }

    /** How many tasks that each need this would fit. */
    public long timesFitting(int taskCores, int taskMemoryMb, Map<String, Double> resources) {
        long times = Math.min(cores / taskCores, taskMemoryMb == 0 ? Long.MAX_VALUE : memoryMb / taskMemoryMb);
        return Math.max(0, Math.min(times, devices.timesFitting(resources)));
    }

    /** Reserves room for one task of the job, and returns the indexes of the devices that the task gets. */
    public Map<String, List<Integer>> take(Job job) {
        Map<String, List<Integer>> indexes = devices.choose(job.getResources());
        take(job, indexes);
        return indexes;
    }

    public void take(Job job, Map<String, List<Integer>> indexes) {
        cores -= job.getCores();
        places.computeIfPresent(job.getType(), (type, left) -> left - 1);
        memoryMb -= job.getMemoryMb();
        devices.take(job.getResources(), indexes);
    }

    public void release(Job job, Map<String, List<Integer>> indexes) {
        cores += job.getCores();
        places.computeIfPresent(job.getType(), (type, left) -> left + 1);
        memoryMb += job.getMemoryMb();
        devices.release(job.getResources(), indexes);
    }
}
