package io.evenkeel.internal.gateway;

import com.fasterxml.jackson.databind.JsonNode;
import io.evenkeel.internal.gateway.ledger.Ledger;
import io.evenkeel.internal.gateway.placement.Scheduler;
import io.evenkeel.internal.gateway.state.Input;
import io.evenkeel.internal.gateway.step.Surroundings;
import io.evenkeel.internal.gateway.step.WorkSource;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.messaging.Codecs;
import io.evenkeel.internal.messaging.Topic;
import io.evenkeel.internal.schemas.Codec;
import io.evenkeel.internal.schemas.UnreadableRecordException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Jobs: it feeds the ledger with submissions, reports and the loss of nodes. */
final class JobCargo implements Cargo {
    private static final Logger LOG = LoggerFactory.getLogger(JobCargo.class);

    private final Codecs codecs;
    private final Predicate<String> isLost;
    private final Surroundings surroundings;
    private final Ledger ledger;
    private final Scheduler scheduler;

    JobCargo(Ledger ledger, Scheduler scheduler, Predicate<String> isLost, Codecs codecs, Surroundings surroundings) {
        this.ledger = ledger;
        this.scheduler = scheduler;
        this.isLost = isLost;
        this.codecs = codecs;
        this.surroundings = surroundings;
    }

    @Override
    public List<Topic<?>> inputs() {
        return List.of(Topic.REPORTS, Topic.JOBS);
    }

    @Override
    public void onInput(Topic<?> topic, Input input) throws UnreadableRecordException {
        if (topic.equals(Topic.REPORTS)) {
            input.read(Topic.REPORTS, codecs).ifPresent(ledger::onReport);
            return;
        }
        Job job = read(input.framed());
        if (job.getId().isEmpty()) {
            // From its place in the topic, so that it is the same whichever gateway reads the record.
            job.setId("job-" + input.partition() + "-" + input.offset());
        }
        if (ledger.submit(job) == Ledger.Intake.CONFLICT) {
            throw new IllegalArgumentException(
                    "job " + Text.quote(job.getId()) + ": field 'id' is taken by a job with other content");
        }
    }

    @Override
    public WorkSource work() {
        return scheduler;
    }

    @Override
    public boolean wants(Topic<?> topic) {
        return !topic.equals(Topic.JOBS) || !ledger.isFull();
    }

    @Override
    public void cancel(String job) {
        ledger.cancel(job);
    }

    @Override
    public void tick() {
        ledger.tick();
        List<String> lost = ledger.busyIncarnations().stream().filter(isLost).toList();
        // A node's last reports may still be unread, and what they say has ended must not run again.
        if (!lost.isEmpty() && surroundings.hasReadAll(Topic.REPORTS)) {
            for (String incarnation : lost) {
                LOG.warn(
                        "The lease of a node has lapsed; taking back its {} attempts",
                        ledger.attemptsOn(incarnation).size());
                ledger.onNodeLost(incarnation);
            }
        }
    }

    @Override
    public long sequence() {
        return ledger.sequence();
    }

    private Job read(byte @Nullable [] bytes) throws UnreadableRecordException {
        if (bytes == null || Codec.isAvro(bytes)) {
            Job job = codecs.codec(Topic.JOBS).decode(bytes);
            return naming(() -> "job " + Text.quote(job.getId()), () -> JobRules.check(job));
        }
        JsonNode json = Json.parse(bytes);
        return naming(() -> JobJson.describe(json), () -> JobJson.read(json));
    }

    private static Job naming(Supplier<String> name, Supplier<Job> reading) {
        try {
            return reading.get();
        } catch (InvalidJobException e) {
            throw new IllegalArgumentException(name.get() + ": " + e.getMessage(), e);
        }
    }
}
