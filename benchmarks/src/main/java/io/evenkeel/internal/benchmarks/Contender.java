package io.evenkeel.internal.benchmarks;

import io.evenkeel.internal.embedded.Lifetime;
import io.evenkeel.internal.jobs.States;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** What {@code peers} compares, and how each is set up. */
enum Contender {
    EVENKEEL("each job, assignment and result, in Kafka"),
    SHARE_GROUP("each job, acknowledgement and reply, in Kafka"),
    CONSUMER_GROUP("each job and reply, in Kafka, and offsets every 5 s"),
    DASK("nothing"),
    DB_SCHEDULER("each job and who has it, in PostgreSQL, until it ends"),
    LOOP("each job, reply and offset, in Kafka");

    /** Enough to hide a fetch behind jobs of 1 ms, and few enough to share a batch of short ones evenly. */
    private static final int SHARE_PREFETCH = 20;

    /** The work that one way of setting a contender up is meant for. */
    enum Setup {
        /** There is only one. */
        ANY_JOBS(0, Long.MAX_VALUE),
        /** Workers take many jobs at a time. */
        SHORT_JOBS(0, 20),
        /** Workers take a job when they are about to need it. */
        LONG_JOBS(10, Long.MAX_VALUE),
        /** Workers take all that they can. */
        EMPTY_JOBS(0, 0);

        private final long shortest;
        private final long longest;

        Setup(long shortest, long longest) {
            this.shortest = shortest;
            this.longest = longest;
        }

        boolean suits(long millis) {
            return shortest <= millis && millis <= longest;
        }
    }

    private final String durable;

    Contender(String durable) {
        this.durable = durable;
    }

    String label() {
        return States.name(this).replace('_', '-');
    }

    String durable() {
        return durable;
    }

    boolean hasDependencies() {
        return this == EVENKEEL || this == DASK;
    }

    /** Why it cannot run on this machine. */
    Optional<String> missing() {
        return switch (this) {
            case DASK -> DaskPeer.missing();
            case DB_SCHEDULER -> Postgres.missing();
            default -> Optional.empty();
        };
    }

    List<Setup> setups() {
        return switch (this) {
            case SHARE_GROUP -> List.of(Setup.EMPTY_JOBS, Setup.SHORT_JOBS, Setup.LONG_JOBS);
            case DASK -> List.of(Setup.SHORT_JOBS, Setup.LONG_JOBS);
            case LOOP -> List.of(Setup.EMPTY_JOBS);
            default -> List.of(Setup.ANY_JOBS);
        };
    }

    Peer start(Lifetime lifetime, SharedBroker broker, Setup setup) throws IOException {
        boolean prefetch = setup == Setup.SHORT_JOBS;
        return switch (this) {
            case EVENKEEL -> new EvenkeelPeer(lifetime, broker.newPool());
            case SHARE_GROUP ->
                setup == Setup.EMPTY_JOBS
                        ? KafkaGroups.shareGroupForEmptyJobs(lifetime, broker.newPool())
                        : KafkaGroups.shareGroup(lifetime, broker.newPool(), 1, prefetch ? SHARE_PREFETCH : 1);
            case CONSUMER_GROUP -> KafkaGroups.consumerGroup(lifetime, broker.newPool(), Peer.TOTAL_CORES);
            case DASK -> new DaskPeer(lifetime, prefetch ? "inf" : "1.1");
            case DB_SCHEDULER -> new DbSchedulerPeer(lifetime);
            case LOOP -> KafkaGroups.transactionalLoop(lifetime, broker.newPool());
        };
    }
}
