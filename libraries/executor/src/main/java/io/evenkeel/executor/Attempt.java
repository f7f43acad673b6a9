package io.evenkeel.executor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.schemas.Job;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.List;

/** One attempt at one task of a job. Evenkeel implements this, and may add methods. */
public interface Attempt {
    Job job();

    /** The index of the task, from 0. */
    int task();

    /**
     * The attempt's number, from 1. It is higher for each later attempt at the task, so it can serve as a fencing
     * token.
     */
    int number();

    /** The id of the node that runs it. */
    String node();

    /** The speed of one of the node's cores, as a multiple of the reference core's. */
    double speed();

    /**
     * The standard output of the attempt's log, which {@code evenkeel logs} shows as it grows. Text is written as
     * UTF-8. Any thread may write; that never waits for Kafka, and needs no flush. Its end is also the result's output,
     * unless the handler gives {@linkplain Completion#withOutput another}. What is written after the handler has
     * returned is dropped.
     */
    default PrintStream output() {
        return new PrintStream(OutputStream.nullOutputStream(), false, UTF_8);
    }

    /** The standard error of the attempt's log, which is otherwise like {@link #output}. */
    default PrintStream errors() {
        return output();
    }

    /**
     * The indexes of the units of a resource, such as {@code gpu}, that it may use until its handler returns; none if
     * the job asked for none. GPUs are numbered as CUDA numbers them in this process.
     */
    default List<Integer> devices(String resource) {
        return List.of();
    }

    /** How many tasks started together with this one, itself included. It is 1 unless the job is a gang. */
    default int gangSize() {
        return job().getGang() ? job().getTasks() : 1;
    }

    /** Its place in its gang, from 0. */
    default int rank() {
        return job().getGang() ? task() : 0;
    }

    /** The host of each task of its gang, by rank; none unless the job is a gang. */
    default List<String> peers() {
        return List.of();
    }
}
