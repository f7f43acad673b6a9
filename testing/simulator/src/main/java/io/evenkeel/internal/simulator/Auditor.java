package io.evenkeel.internal.simulator;

import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.consensus.RoundMessage;
import io.evenkeel.internal.guarantees.Agreement;
import io.evenkeel.internal.guarantees.BoundedLedger;
import io.evenkeel.internal.guarantees.Conservation;
import io.evenkeel.internal.guarantees.Isolation;
import io.evenkeel.internal.guarantees.KeyOrder;
import io.evenkeel.internal.guarantees.NoLoss;
import io.evenkeel.internal.guarantees.OneOwner;
import io.evenkeel.internal.guarantees.Optimality;
import io.evenkeel.internal.guarantees.Precedence;
import io.evenkeel.internal.guarantees.Progress;
import io.evenkeel.internal.guarantees.Violation;
import io.evenkeel.internal.guarantees.WholeGangs;
import io.evenkeel.internal.jobs.JobMemory;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.jobs.feeds.Delivery;
import io.evenkeel.internal.node.Wire;
import io.evenkeel.internal.scheduling.state.Keys;
import io.evenkeel.internal.scheduling.state.MemoryBudget;
import io.evenkeel.internal.scheduling.state.ScheduleTable;
import io.evenkeel.internal.schemas.DeliveryEntry;
import io.evenkeel.internal.schemas.Exchange;
import io.evenkeel.internal.schemas.FeedEntry;
import io.evenkeel.internal.schemas.LedgerEntry;
import io.evenkeel.internal.schemas.Report;
import io.evenkeel.internal.schemas.ReportKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Allocation;
import io.evenkeel.schemas.Assignment;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import io.evenkeel.schemas.TaskStatus;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes what a pool writes and starts to the checkers of the guarantees. A method throws a {@link Violation} if its
 * event breaks one.
 */
public final class Auditor {
    private record Step(int nodes, Conservation conservation, Map<String, Optimality.Row> rows) {}

    private final Map<Long, Step> steps = new HashMap<>();
    private final Agreement agreement = new Agreement();
    private final NoLoss noLoss = new NoLoss();
    private final OneOwner oneOwner = new OneOwner();
    private final Precedence precedence = new Precedence();
    private final KeyOrder keyOrder = new KeyOrder();
    private final Set<String> fed = new HashSet<>();
    private final WholeGangs gangs = new WholeGangs();
    private final Set<String> ganged = new HashSet<>();
    private final QueueAudit queues = new QueueAudit();
    private final Progress progress = new Progress();
    private final KeyOrder replyOrder = new KeyOrder();
    private final Isolation isolation = new Isolation();
    private final BoundedLedger ledgerSize;

    /** The feed's records that have become jobs, and have neither ended nor been withdrawn. */
    private final Set<String> taken = new HashSet<>();

    private final Set<String> withdrawable = new HashSet<>();
    private boolean feedPaused;
    private Consumer<List<LedgerEntry>> ledgerObserver = entries -> {};

    /** Creates an auditor that puts no limit on the ledger's size. */
    public Auditor() {
        this(MemoryBudget.UNLIMITED);
    }

    /**
     * Creates an auditor that lets the ledger take up to {@code 1.25 × memory}, because a gateway may exceed its budget
     * by one transaction before it frees memory.
     */
    public Auditor(MemoryBudget memory) {
        ledgerSize = new BoundedLedger(Math.max(memory.total(), memory.total() + memory.total() / 4));
    }

    /** The rounds of this step in which every node's record has been seen and checked. */
    public int roundsChecked(long step) {
        return step(step).conservation().roundsChecked();
    }

    public NoLoss noLoss() {
        return noLoss;
    }

    public OneOwner oneOwner() {
        return oneOwner;
    }

    QueueAudit queues() {
        return queues;
    }

    Precedence precedence() {
        return precedence;
    }

    void onLeft(String incarnation) {
        oneOwner.left(incarnation);
    }

    /** Notes that this incarnation of a node may be treated as lost, so its tasks may run again. */
    void onLost(String incarnation) {
        oneOwner.lost(incarnation);
        precedence.lost(incarnation);
    }

    public Progress progress() {
        return progress;
    }

    public Isolation isolation() {
        return isolation;
    }

    public void onStarted(Assignment assignment, long now) {
        oneOwner.started(attempt(assignment), assignment.getIncarnation());
        precedence.started(assignment.getJob().getId(), now);
        keyOrder.started(assignment.getJob().getId(), assignment.getNode());
        if (assignment.getJob().getGang()) {
            gangs.started(attempt(assignment), assignment.getJob().getTasks());
        }
    }

    /** Takes the entries of one transaction. An entry is null where its key is deleted. */
    public void onLedger(Map<String, @Nullable LedgerEntry> entries) {
        entries.forEach((key, entry) -> {
            ledgerSize.written(key, entry == null ? 0 : memoryOf(entry));
            queues.onLedger(key, entry);
        });
        auditFeed(entries);
        ledgerObserver.accept(entries.values().stream().filter(Objects::nonNull).toList());
        ledgerSize.check();
    }

    /** The observer is given the entries that each transaction writes, before its records are audited. */
    void observeLedger(Consumer<List<LedgerEntry>> observer) {
        ledgerObserver = observer;
    }

    /** The feed's position is about to be moved, so its records that have not ended need not have an outcome. */
    public void onSeek() {
        noLoss.outstanding().stream().filter(fed::contains).forEach(withdrawable::add);
    }

    private void auditFeed(Map<String, @Nullable LedgerEntry> entries) {
        List<LedgerEntry> written =
                entries.values().stream().filter(Objects::nonNull).toList();
        Optional<FeedEntry> control =
                written.stream().flatMap(entry -> entry.getFeed().stream()).findAny();
        for (LedgerEntry entry : written) {
            entry.getJob()
                    .filter(job -> job.getResult().isEmpty()
                            && job.getJob().getRecord().isPresent())
                    .map(job -> job.getJob().getId())
                    .ifPresent(id -> {
                        // If this transaction also writes the feed's entry, the record may have come before the pause.
                        if (feedPaused && control.isEmpty()) {
                            throw new Violation("Queue limits", id + " was taken in while its feed was paused");
                        }
                        taken.add(id);
                    });
            entry.getDelivery().map(DeliveryEntry::getJob).ifPresent(id -> {
                taken.remove(id);
                keyOrder.ended(id);
            });
        }
        feedPaused = control.map(FeedEntry::getPaused).orElse(feedPaused);
        entries.forEach((key, entry) -> {
            if (entry == null && key.startsWith(Keys.JOB) && taken.remove(key.substring(Keys.JOB.length()))) {
                onWithdrawn(key.substring(Keys.JOB.length()));
            }
        });
    }

    private void onWithdrawn(String id) {
        if (!withdrawable.contains(id)) {
            throw new Violation("No loss", id + " left the ledger with neither a reply nor a dead letter");
        }
        progress.expect(id, States.name(JobState.CANCELLED));
        replyOrder.ended(id);
        onEnded(id, JobState.CANCELLED);
    }

    private static long memoryOf(LedgerEntry entry) {
        return entry.getJob()
                .map(job -> job.getResult().isPresent() ? JobMemory.ofEnded(job) : JobMemory.of(job.getJob()))
                .or(() -> entry.getTask().map(JobMemory::ofDetail))
                .or(() -> entry.getEnd().map(JobMemory::of))
                .or(() -> entry.getSchedule().map(ScheduleTable::memoryOf))
                .orElse(0L);
    }

    /** A record is on a feed's topic, and is to become the job with this id. */
    public void onFed(String id, Optional<String> key) {
        fed.add(id);
        noLoss.acknowledged(id);
        key.ifPresent(name -> keyOrder.arrived(id, "record " + name));
        key.ifPresent(name -> replyOrder.arrived(id, name));
    }

    /** Checks the reply or dead letter of a feed's record, which takes the place of a job's result. */
    public void onDelivery(Delivery delivery) {
        if ((delivery.reply() == null) == (delivery.failure() == null)) {
            throw new Violation("No loss", delivery.job() + " has neither a reply nor a dead letter, or both");
        }
        if (!fed.contains(delivery.job())) {
            throw new Violation("No loss", delivery.job() + " is a record that had been done, or was never the pool's");
        }
        taken.remove(delivery.job());
        // A record that is skipped need not wait for those ahead of it.
        if (delivery.state() != JobState.CANCELLED) {
            replyOrder.started(delivery.job());
        }
        replyOrder.ended(delivery.job());
        onEnded(delivery.job(), delivery.state());
    }

    public void onSubmitted(Job job, long now) {
        noLoss.acknowledged(job.getId());
        job.getOrderKey().ifPresent(key -> keyOrder.arrived(job.getId(), key));
        precedence.submitted(
                job.getId(),
                new Precedence.Condition(job.getAfter(), States.name(job.getRunIf()), now + job.getDelay()));
    }

    public void onOpened(long step, int nodes) {
        if (steps.put(step, new Step(nodes, new Conservation(nodes), new HashMap<>())) != null) {
            throw new Violation("Agreement", "step " + step + " was opened twice");
        }
    }

    public void onExchange(Exchange exchange) {
        RoundMessage sent = Wire.message(exchange);
        step(exchange.getStep())
                .conservation()
                .sent(sent.sender(), sent.pass(), sent.round(), sent.mass(), sent.tokens());
    }

    public void onAllocation(Allocation allocation) {
        agreement.finished(allocation.getStep(), allocation.getNode(), allocation.getLevel(), allocation.getRounds());
        Step step = step(allocation.getStep());
        step.rows()
                .put(
                        allocation.getNode(),
                        new Optimality.Row(
                                allocation.getNode(),
                                allocation.getCapacity(),
                                allocation.getOccupied(),
                                allocation.getArrivals(),
                                allocation.getWorkload()));
        if (step.rows().size() == step.nodes()) {
            Optimality.check(List.copyOf(step.rows().values()), allocation.getResolution());
        }
    }

    public void onAssignment(Assignment assignment) {
        Job job = assignment.getJob();
        if (assignment.getAction() == Action.START) {
            if (job.getGang() && assignment.getTask() == 0) {
                ganged.add(job.getId());
                oneOwner.regrouping(job.getId(), job.getTasks());
            }
            oneOwner.assigned(attempt(assignment), assignment.getIncarnation());
            if (assignment.getFollowsSequence() > 0) {
                oneOwner.follows(attempt(assignment));
            }
            queues.onAssigned(attempt(assignment), job);
        } else if (assignment.getAction() == Action.STOP) {
            oneOwner.stopped(attempt(assignment));
            queues.onLeft(attempt(assignment));
        }
    }

    public void onReport(Report report) {
        OneOwner.Attempt attempt = new OneOwner.Attempt(report.getJob(), report.getTask(), report.getAttempt());
        if (report.getKind() == ReportKind.READY) {
            gangs.ready(attempt);
        } else if (report.getKind() != ReportKind.STARTED) {
            oneOwner.ended(attempt, report.getKind() == ReportKind.SUCCEEDED);
            queues.onLeft(attempt);
        }
    }

    /** Kafka has the node's report. */
    public void onStored(String node, Report report) {
        if (report.getKind() == ReportKind.SUCCEEDED) {
            keyOrder.succeeded(report.getJob(), node);
        }
    }

    public void onResult(JobResult result) {

        result.getTasks().stream()
                .filter(task -> task.getState() == JobState.SUCCEEDED)
                .forEach(task ->
                        oneOwner.credited(new OneOwner.Attempt(result.getId(), task.getTask(), task.getAttempt())));
        if (result.getState() == JobState.CANCELLED
                && result.getReason().isPresent()
                && !fed.contains(result.getId())) {
            precedence.passedOver(result.getId());
            progress.expect(result.getId(), "cancelled");
        }
        if (result.getState() == JobState.SUCCEEDED && ganged.contains(result.getId())) {
            gangs.succeeded(
                    result.getId(),
                    result.getTasks().stream().map(TaskStatus::getAttempt).toList());
        }
        if (!fed.contains(result.getId())) {
            queues.onResult(result);
            onEnded(result.getId(), result.getState());
        }
    }

    private void onEnded(String id, JobState state) {
        if (fed.contains(id)) {
            queues.onRecordEnded("default");
        }
        noLoss.result(id, States.name(state));
        precedence.result(id, States.name(state));
        keyOrder.ended(id);
        progress.result(id, States.name(state));
        isolation.ended(id);
    }

    public static OneOwner.Attempt attempt(Assignment assignment) {
        return new OneOwner.Attempt(assignment.getJob().getId(), assignment.getTask(), assignment.getAttempt());
    }

    private Step step(long number) {
        return requireNonNull(steps.get(number));
    }
}
