package io.evenkeel.internal.jobs;

import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** What some tasks take together, or what some nodes have. */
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

    /** Counts one of the job's tasks this many times, which may be negative, or a length of time. */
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

    /** Without the error that adding and removing fractions leaves. */
    public double amountOf(String resource) {
        return (double) Devices.parts(resources.getOrDefault(resource, 0.0)) / Devices.PARTS;
    }

    /** The largest part that it has of any one of the pool's resources. */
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
