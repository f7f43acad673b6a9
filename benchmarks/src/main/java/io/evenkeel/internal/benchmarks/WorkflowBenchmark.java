package io.evenkeel.internal.benchmarks;

import static java.util.Objects.requireNonNull;

import io.evenkeel.executor.Completion;
import io.evenkeel.executor.JobHandler;
import io.evenkeel.internal.files.JobFile;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.scheduling.state.BacklogSize;
import io.evenkeel.internal.text.Columns;
import io.evenkeel.messaging.EvenkeelException;
import io.evenkeel.schemas.Job;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Recorded workflows as sleeping jobs on 30 cores, and what a large graph costs the gateway. */
final class WorkflowBenchmark {

    private static final double BOUND_MS = 15_000;

    private record Span(long start, long end) {}

    private WorkflowBenchmark() {}

    /** Each file is scaled so that its bound is 15 s. The ideal is a scheduler with no delays, longest path first. */
    static Columns run(SharedBroker broker, List<String> names) {
        if (names.isEmpty()) {
            throw new IllegalArgumentException("name the job files to run, each with ids, costs and dependencies");
        }
        Columns table = new Columns("workflow", "jobs", "ms", "over the bound", "ideal", "over the ideal");
        Map<String, Span> spans = new ConcurrentHashMap<>();

        JobHandler handler = JobHandler.of("sleep", attempt -> {
            long start = System.nanoTime();
            Batch.sleep(attempt.job().getCost());
            spans.put(attempt.job().getId(), new Span(start, System.nanoTime()));
            return Completion.succeeded();
        });
        for (Path file : names.stream().map(Path::of).toList()) {
            List<Job> jobs = scaled(JobFile.read(new TextFile(file, null, System.err::println)));
            List<Double> millis = Figures.repeat(run -> time(broker, jobs, handler, spans));
            double bound = bound(jobs);
            double ideal = ideal(jobs);
            table.add(
                    file.getFileName(),
                    jobs.size(),
                    new Spread(millis).format(0),
                    new Spread(millis.stream().map(time -> time / bound).toList()).format(3),
                    Columns.decimal(ideal / bound, 3),
                    Columns.decimal(new Spread(millis).median() / ideal, 3));
        }
        return table;
    }

    /** From submitting a graph that no node can run, and cancelling its root, until every job has ended. */
    static Columns graphs(SharedBroker broker) {
        Columns table = new Columns("jobs", "median ms", "over the first");
        double first = 0;
        for (int count : List.of(10_000, 100_000)) {
            double millis = SharedBroker.warmMedian(3, () -> acceptAndCancel(broker, graph("g", count)));
            first = first == 0 ? millis : first;
            table.add(count, Math.round(millis), Columns.decimal(millis / first, 1));
        }
        return table;
    }

    /** On a new pool, which has learned nothing of the jobs. */
    private static double time(SharedBroker broker, List<Job> jobs, JobHandler handler, Map<String, Span> spans) {
        try (JobPool pool = new JobPool(broker.newPool(), UnaryOperator.identity(), Peer.CORES, handler)) {
            runAll(pool, graph("warm-up", 2000), spans);
            long start = System.nanoTime();
            runAll(pool, jobs, spans);
            jobs.forEach(job -> requireInOrder(job, spans));
            return (spans.values().stream().mapToLong(Span::end).max().orElseThrow() - start) / 1e6;
        }
    }

    private static double acceptAndCancel(SharedBroker broker, List<Job> jobs) {
        try (JobPool pool = new JobPool(
                broker.newPool(),
                UnaryOperator.identity(),
                List.of(),
                JobHandler.of("none", attempt -> Completion.succeeded()))) {
            BacklogSize backlog = pool.view().state().jobs().backlog();
            long start = System.nanoTime();
            pool.client().submit(jobs);
            SharedBroker.await("the graph", () -> backlog.tasks() == jobs.size());
            pool.client().cancel(jobs.get(0).getId());
            SharedBroker.await("the cascade", () -> backlog.tasks() == 0);
            return SharedBroker.millisSince(start);
        }
    }

    /** Every job but the first comes after two earlier ones. */
    private static List<Job> graph(String name, int count) {
        Random random = new Random(count);
        return IntStream.range(0, count)
                .mapToObj(index -> Job.newBuilder()
                        .setId(name + index)
                        .setType("sleep")
                        .setKind(name)
                        .setCost(1)
                        .setAfter(
                                index == 0
                                        ? List.of()
                                        : random.ints(2, 0, index)
                                                .mapToObj(parent -> name + parent)
                                                .toList())
                        .build())
                .toList();
    }

    private static void runAll(JobPool pool, List<Job> jobs, Map<String, Span> spans) {
        spans.clear();
        pool.client().submit(jobs);
        SharedBroker.await("the workflow", () -> spans.size() == jobs.size());
    }

    private static void requireInOrder(Job job, Map<String, Span> spans) {
        for (String parent : job.getAfter()) {
            if (requireNonNull(spans.get(job.getId())).start()
                    < requireNonNull(spans.get(parent)).end()) {
                throw new EvenkeelException(job.getId() + " started before " + parent + " had ended");
            }
        }
    }

    private static List<Job> scaled(List<Job> jobs) {
        double factor = BOUND_MS / bound(jobs);
        return jobs.stream()
                .map(job -> Job.newBuilder(job)
                        .setCost(Math.max(1, Math.round(job.getCost() * factor)))
                        .build())
                .toList();
    }

    private static double bound(List<Job> jobs) {
        return Math.max(
                (double) jobs.stream().mapToLong(Job::getCost).sum() / Peer.TOTAL_CORES,
                Collections.max(paths(jobs).values()));
    }

    /** The longest path that each job begins. */
    private static Map<String, Long> paths(List<Job> jobs) {
        List<Job> lastFirst = new ArrayList<>(JobGraph.parentsFirst(jobs));
        Collections.reverse(lastFirst);
        Map<String, Long> paths = new HashMap<>();
        for (Job job : lastFirst) {
            long path = paths.merge(job.getId(), job.getCost(), Long::sum);
            job.getAfter().forEach(parent -> paths.merge(parent, path, Math::max));
        }
        return paths;
    }

    private static long ideal(List<Job> jobs) {
        Map<String, Long> paths = paths(jobs);
        List<Job> waiting = new ArrayList<>(jobs);
        waiting.sort(Comparator.comparingLong(job -> -requireNonNull(paths.get(job.getId()))));
        Set<String> ended = new HashSet<>();
        Queue<Map.Entry<Long, String>> running = new PriorityQueue<>(Map.Entry.comparingByKey());
        long now = 0;
        while (ended.size() < jobs.size()) {
            for (Iterator<Job> next = waiting.iterator(); next.hasNext() && running.size() < Peer.TOTAL_CORES; ) {
                Job job = next.next();
                if (ended.containsAll(job.getAfter())) {
                    running.add(Map.entry(now + job.getCost(), job.getId()));
                    next.remove();
                }
            }
            now = running.element().getKey();
            ended.add(running.remove().getValue());
        }
        return now;
    }
}
