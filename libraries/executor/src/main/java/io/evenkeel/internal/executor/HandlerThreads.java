package io.evenkeel.internal.executor;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Attempt;
import io.evenkeel.executor.Completion;
import io.evenkeel.internal.executor.handlers.Ending;
import io.evenkeel.internal.executor.handlers.Handlers;
import io.evenkeel.internal.messaging.Threads;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BiConsumer;

/** Runs each attempt's handler on a thread that can be interrupted by the attempt's id. Thread-safe. */
final class HandlerThreads implements AutoCloseable {
    private record Start(
            Assignment assignment,
            Job job,
            Map<String, List<Integer>> devices,
            OutputQueue.Log log,
            HandlerCall call) {}

    private final Handlers handlers;
    private final double speed;
    private final BiConsumer<AttemptId, Ending> onEnded;
    private final Map<AttemptId, HandlerCall> calls = new ConcurrentHashMap<>();
    /** The threads that are ending an attempt, and what each is to run next. */
    private final Map<Thread, Optional<Start>> successors = new ConcurrentHashMap<>();

    /** The pool needs no limit, because the run queue starts no more attempts than the node has cores. */
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("job"));

    HandlerThreads(Handlers handlers, double speed, BiConsumer<AttemptId, Ending> onEnded) {
        this.handlers = handlers;
        this.speed = speed;
        this.onEnded = onEnded;
    }

    void start(Assignment assignment, Map<String, List<Integer>> devices, OutputQueue.Log log) {
        AttemptId id = AttemptId.of(assignment);
        HandlerCall call = new HandlerCall();
        calls.put(id, call);
        // The handler gets a copy, so that it cannot change what the run queue has counted. The copy is made here,
        // under the executor's lock, because Avro moves the position of each buffer that it copies, and tasks share a
        // job.
        Job job = Job.newBuilder(assignment.getJob()).build();
        Start start = new Start(assignment, job, devices, log, call);
        if (!successors.replace(Thread.currentThread(), Optional.empty(), Optional.of(start))) {
            threads.execute(() -> runFrom(start));
        }
    }

    void interrupt(AttemptId id) {
        HandlerCall call = calls.get(id);
        if (call != null) {
            call.interrupt();
        }
    }

    @Override
    public void close() {
        threads.shutdown();
    }

    /**
     * Runs an attempt. If its end lets other attempts start, this thread runs the first of them, because waking another
     * thread costs more than a short job does.
     */
    private void runFrom(Start first) {
        for (Optional<Start> next = Optional.of(first);
                next.isPresent();
                next = requireNonNull(successors.remove(Thread.currentThread()))) {
            Start start = next.get();
            AttemptId id = AttemptId.of(start.assignment());
            Ending ending = start.call()
                    .run(
                            handlers,
                            start.assignment().getJob().getType(),
                            attemptOf(start),
                            !start.devices().isEmpty());
            Completion completion = ending.completion();
            calls.remove(id);
            String written = start.log().end();
            successors.put(Thread.currentThread(), Optional.empty());
            onEnded.accept(
                    id, completion.output().isEmpty() ? ending.withCompletion(completion.withOutput(written)) : ending);
        }
    }

    private Attempt attemptOf(Start start) {
        Assignment assignment = start.assignment();
        return new NodeAttempt(
                start.job(),
                assignment.getTask(),
                assignment.getAttempt(),
                assignment.getNode(),
                speed,
                new NodeAttempt.Printer(start.log()::stream),
                start.devices(),
                List.copyOf(assignment.getPeers()));
    }
}
