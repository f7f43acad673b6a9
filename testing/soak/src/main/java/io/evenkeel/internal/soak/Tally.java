package io.evenkeel.internal.soak;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.toSet;

import io.evenkeel.internal.guarantees.NoLoss;
import io.evenkeel.internal.guarantees.OneOwner;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.messaging.Connection;
import io.evenkeel.internal.messaging.Monotonic;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.simulator.Auditor;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.JobResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * What became of a {@link ProcessPool}'s jobs, by the checkers of guarantees 4 and 5.
 *
 * @param lost acknowledged, and without a result
 * @param startedTwice attempts that started twice, or on a node that they were not assigned to
 * @param ranAgain attempts after a task's first that started, which faults make legitimate
 * @param otherViolations of the one-owner guarantee
 */
public record Tally(
        int acknowledged,
        int finished,
        int lost,
        int repeatedResults,
        int startedTwice,
        long ranAgain,
        List<String> otherViolations) {

    /**
     * Waits a while for every result, and then audits the topics. Only the {@code troubled} nodes can have been lost.
     */
    public static Tally of(ProcessPool run, Set<String> troubled) {
        Connection connection = new Connection(run.pool());
        Monotonic.waitUntil(
                () -> TopicDump.values(connection, Topic.RESULTS).stream()
                        .map(JobResult::getId)
                        .collect(toSet())
                        .containsAll(run.acknowledged()),
                ChildProcess.PATIENCE);
        Auditor auditor = new Auditor();
        NoLoss noLoss = auditor.noLoss();
        OneOwner oneOwner = auditor.oneOwner();
        run.acknowledged().forEach(noLoss::acknowledged);
        troubled.forEach(oneOwner::lost);
        List<JobResult> results = TopicDump.values(connection, Topic.RESULTS);
        List<ProcessPool.Start> starts = run.starts();
        TopicDump.values(connection, Topic.REPORTS).forEach(auditor::onReport);
        // A job knows its node's id and not its incarnation, so here the owners are ids.
        List<String> others = new ArrayList<>(violations(
                startsInOrder(connection),
                assignment -> oneOwner.assigned(Auditor.attempt(assignment), assignment.getNode())));
        others.addAll(violations(
                results,
                result -> oneOwner.credited(new OneOwner.Attempt(
                        result.getId(), 0, result.getTasks().get(0).getAttempt()))));
        int startedTwice = violations(
                        starts,
                        start -> oneOwner.started(new OneOwner.Attempt(start.job(), 0, start.attempt()), start.node()))
                .size();
        int repeated = violations(
                        results,
                        result ->
                                noLoss.result(result.getId(), result.getState().name()))
                .size();
        int lost = noLoss.outstanding().size();
        return new Tally(
                run.acknowledged().size(),
                run.acknowledged().size() - lost,
                lost,
                repeated,
                startedTwice,
                starts.size()
                        - starts.stream().map(ProcessPool.Start::job).distinct().count(),
                others);
    }

    public boolean isClean() {
        return lost + repeatedResults + startedTwice + otherViolations.size() == 0;
    }

    /**
     * Returns the assignments that start attempts, sorted by timestamp. Offsets cannot order a task's attempts, which
     * may be in several partitions, and neither can step numbers, since one step covers many attempts. The timestamps
     * are comparable because all gateways use this machine's clock.
     */
    private static List<Assignment> startsInOrder(Connection connection) {
        return TopicDump.records(connection, Topic.ASSIGNMENTS).stream()
                .sorted(comparing(ConsumerRecord::timestamp))
                .flatMap(record -> connection.codecs().read(Topic.ASSIGNMENTS, record).stream())
                .filter(assignment -> assignment.getAction() == Action.START)
                .toList();
    }

    private static <T> List<String> violations(List<T> events, Consumer<T> checker) {
        List<String> found = new ArrayList<>();
        for (T event : events) {
            try {
                checker.accept(event);
            } catch (Violation e) {
                found.add(String.valueOf(e.getMessage()));
            }
        }
        return found;
    }
}
