package io.evenkeel.internal.jobs;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/**
 * A sum of tasks, cores, memory and countable resources. It is either what a set of tasks uses, or what a set of nodes
 * offers.
 */
public final class Holding {
    private final Map<String, Double> resources = new TreeMap<>();
    private double tasks;
    private double cores;
    private double memoryMb;

    public static Holding of(Collection<ExecutorInfo> nodes) {
        Holding pool = new Holding();
        for (ExecutorInfo node : nodes) {
            pool.cores += node.getCores();
            pool.memoryMb += node.getMemoryMb();
            node.getResources().forEach((name, units) -> pool.resources.merge(name, (double) units, Double::sum));
        }
        return pool;
    }

    /**
     * Adds what one task of the job needs, multiplied by {@code times}. The factor may be negative to subtract tasks,
     * or a length of time to sum up usage.
     */
    public Holding add(Job job, double times) {
        tasks += times;
        cores += times * job.getCores();
        memoryMb += times * job.getMemoryMb();
        if (!job.getResources().isEmpty()) {
            job.getResources().forEach((name, amount) -> resources.merge(name, times * amount, Double::sum));
        }
        return this;
    }

    public Holding copy() {
        Holding copy = new Holding();
        copy.tasks = tasks;
        copy.cores = cores;
        copy.memoryMb = memoryMb;
        copy.resources.putAll(resources);
        return copy;
    }

    public double tasks() {
        return tasks;
    }

    public double cores() {
        return cores;
    }

    public double memoryMb() {
        return memoryMb;
    }

    public Map<String, Double> resources() {
        return Collections.unmodifiableMap(resources);
    }

    /**
     * Returns the amount of a resource, rounded to thousandths to remove the floating-point error from adding and
     * subtracting fractions.
     */
    public double amountOf(String resource) {
        return (double) Devices.parts(resources.getOrDefault(resource, 0.0)) / Devices.PARTS;
    }

    /**
     * Returns the dominant share: the largest {@code held ÷ pool's total} over cores, memory and each countable
     * resource.
     */
    public double dominantShareOf(Holding pool) {
        double share = Math.max(part(cores, pool.cores), part(memoryMb, pool.memoryMb));
        for (Map.Entry<String, Double> held : resources.entrySet()) {
            share = Math.max(share, part(held.getValue(), pool.resources.getOrDefault(held.getKey(), 0.0)));
        }
        return share;
    }

    private static double part(double held, double all) {
        return all > 0 ? held / all : 0;
    }
}
