package io.evenkeel.internal.simulator;

import io.evenkeel.internal.guarantees.Isolation;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Breaks one part of a quiet pool for a long time, and checks that work which does not need that part still ends. The
 * random faults of {@link FaultSimulation} are too short to show this.
 */
final class IsolationTrial {
    /**
     * The time in which unaffected work must end. It exceeds the sum of an election, the time after which a node
     * declares that it cannot write its reports, and a lease.
     */
    private static final long PATIENCE_MS = 60_000;

    private static final long FAULT_MS = 10 * PATIENCE_MS;
    private static final String BYSTANDER = "bystander";

    private final VirtualPool pool;
    private final Isolation isolation;

    IsolationTrial(VirtualPool pool) {
        this.pool = pool;
        isolation = pool.auditor().isolation();
    }

    /** Causes one random fault, waits for the unaffected work to end, and then ends the fault. */
    void run() {
        switch (pool.random().nextInt(4)) {
            case 0 -> withoutLeaderOfReplies();
            case 1 -> withoutLeaderOfFeed();
            case 2 -> withoutNode("a node was dead and reports kept coming", VirtualNode::kill);
            default -> withoutNode("a node could not report", node -> node.mute(FAULT_MS));
        }
        pool.runUntil(() -> isolation.check(pool.now()), FAULT_MS);
        pool.kafka().loseLeaderOfReplies(0);
        pool.kafka().feed.loseLeader(0, 0);
        pool.floodReports(false);
        pool.nodes().forEach(node -> node.mute(0));
    }

    private void withoutLeaderOfReplies() {
        pool.kafka().loseLeaderOfReplies(FAULT_MS);
        feed(0);
        // After this wait the record's job has ended, and its reply cannot be written.
        pool.run(5000);
        expect(submit(), "the feed's replies had no leader");
    }

    private void withoutLeaderOfFeed() {
        String trouble = "another partition of the feed had no leader";
        pool.kafka().feed.loseLeader(0, FAULT_MS);
        pool.elected().ifPresent(VirtualGateway::kill);
        pool.startGateway();
        feed(0);
        expect(feed(1), trouble);
        expect(submit(), trouble);
    }

    private void withoutNode(String trouble, Consumer<VirtualNode> fault) {
        String job = submit();
        pool.runUntil(() -> busyNode().isPresent(), PATIENCE_MS);
        pool.floodReports(true);
        busyNode().ifPresent(victim -> {
            fault.accept(victim);
            pool.startNode("spare", victim.info());
        });
        expect(job, trouble);
    }

    private Optional<VirtualNode> busyNode() {
        return pool.nodes().stream().filter(node -> node.attempts() > 0).findFirst();
    }

    private String submit() {
        pool.submit(Job.newBuilder()
                .setId(BYSTANDER)
                .setType("sleep")
                .setKind(BYSTANDER)
                .setArgs(List.of("2000"))
                .build());
        pool.auditor().progress().expect(BYSTANDER, "succeeded");
        return BYSTANDER;
    }

    private String feed(int partition) {
        String id = pool.feed(partition, Optional.empty(), 0);
        pool.auditor().progress().expect(id, "succeeded");
        return id;
    }

    private void expect(String job, String trouble) {
        isolation.expect(job, trouble, pool.now() + PATIENCE_MS);
    }
}
