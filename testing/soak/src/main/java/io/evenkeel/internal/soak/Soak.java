package io.evenkeel.internal.soak;

import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.text.Columns;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Injects faults into a pool of real processes, under a steady stream of jobs and of records for a direct feed. It
 * times each recovery, and at the end audits the topics.
 */
public final class Soak {
    static final List<String> NODES = List.of("n1", "n2", "n3", "n4");
    static final int CORES = 4;

    /**
     * What a soak is to do.
     *
     * @param records how many go through the direct feed, spread over the duration
     * @param strikesAll whether a soak on three brokers strikes nodes and gateways too
     */
    public record Plan(Duration duration, int jobsPerSecond, int records, boolean strikesAll, long seed) {}

    /** What became of the jobs and the records. */
    public record Result(Tally jobs, RecordStream.Audit records) {
        public boolean isClean() {
            return jobs.isClean() && records.isClean();
        }
    }

    private final ProcessPool pool;
    private final Consumer<String> progress;
    private final Map<String, LongSummaryStatistics> recoveries = new TreeMap<>();

    /**
     * @param pool has started nothing yet. It has the address of one broker, or those of a {@link BrokerCluster}
     * @param progress gets a line for each fault
     */
    public Soak(ProcessPool pool, Consumer<String> progress) {
        this.pool = pool;
        this.progress = progress;
    }

    /** Starts the processes, strikes for at least this long, and audits the topics. The caller closes the pool. */
    public Result run(Plan plan) throws InterruptedException {
        boolean replicated = pool.pool().bootstrapServers().contains(",");
        progress.accept("Starting %s, 2 gateways and %d nodes in %s"
                .formatted(replicated ? BrokerCluster.SIZE + " brokers" : "a broker", NODES.size(), pool.folder()));
        Random random = new Random(plan.seed());
        BrokerCluster cluster = replicated ? new BrokerCluster(pool) : null;
        Storm storm = cluster != null && !plan.strikesAll()
                ? new BrokerStorm(cluster, random)
                : new MixedStorm(pool, cluster, random);
        pool.addFeed();
        NODES.forEach(id -> pool.startNode(id, CORES));
        pool.startGateway();
        pool.startGateway();
        pool.awaitHealthy();
        try (RecordStream records = new RecordStream(pool.pool(), plan.records(), plan.duration())) {
            try (Traffic traffic = new Traffic(pool, plan.jobsPerSecond())) {
                // One fault at a time, so that each recovery can be timed.
                for (long end = Monotonic.now() + plan.duration().toMillis();
                        Monotonic.now() < end || storm.hasRequiredFaultsLeft(); ) {
                    traffic.timeUntilNewJobsFlow();
                    Thread.sleep(random.nextInt(2000, 6000));
                    note(storm.strike(traffic));
                    pool.awaitHealthy();
                }
            }
            return new Result(Tally.of(pool, storm.troubled()), records.audit());
        }
    }

    private void note(Storm.Strike strike) {
        long millis = strike.recovery().toMillis();
        for (String kind : strike.kinds()) {
            recoveries
                    .computeIfAbsent(kind, unused -> new LongSummaryStatistics())
                    .accept(millis);
        }
        progress.accept(strike.description() + ": new jobs flowed after " + millis + " ms");
    }

    /** Prints the recovery times for each kind of fault, and then the counts of jobs and records. */
    public void print(Result result, PrintWriter out) {
        Tally tally = result.jobs();
        Columns columns = new Columns("fault", "times", "mean ms until new jobs flowed", "worst ms");
        recoveries.forEach(
                (kind, times) -> columns.add(kind, times.getCount(), Math.round(times.getAverage()), times.getMax()));
        columns.print(out);
        out.printf(
                "%nacknowledged %d, finished %d, lost %d, repeated results %d, attempts started"
                        + " twice %d; %d ran again under a new attempt%n",
                tally.acknowledged(),
                tally.finished(),
                tally.lost(),
                tally.repeatedResults(),
                tally.startedTwice(),
                tally.ranAgain());
        tally.otherViolations().forEach(out::println);
        RecordStream.Audit records = result.records();
        out.printf(
                "direct feed: sent %d, without a reply %d, repeated replies %d, out of order %d%n",
                records.sent(), records.lost(), records.repeated(), records.outOfOrder());
    }

    static String words(Enum<?> constant) {
        return States.name(constant).replace('_', ' ');
    }
}
