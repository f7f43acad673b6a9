package io.evenkeel.internal.jobs;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * One field of a job: its name, the form of its value, and where a {@link Job} keeps it. JSON and CSV are read and
 * written from {@link #ALL} alone. Defaults are the schema's, and limits are in {@link JobRules}.
 */
public final class JobField<T> {
    /** In the schema's order. */
    public static final List<JobField<?>> ALL = List.of(
            always("id", Forms.TEXT, Job::getId, Job::setId),
            always("type", Forms.TEXT, Job::getType, Job::setType),
            always("cost", Forms.DURATION, Job::getCost, Job::setCost),
            always("args", Forms.WORDS, Job::getArgs, Job::setArgs),
            optional("payload", Forms.PAYLOAD, Job::getPayload, Job::setPayload),
            always("tasks", Forms.WHOLE, Job::getTasks, Job::setTasks),
            always("cores", Forms.WHOLE, Job::getCores, Job::setCores),
            always("memoryMb", Forms.WHOLE, Job::getMemoryMb, Job::setMemoryMb),
            always("requires", Forms.LABELS, Job::getRequires, Job::setRequires),
            optional("origin", Forms.TEXT, Job::getOrigin, Job::setOrigin),
            always("queue", Forms.TEXT, Job::getQueue, Job::setQueue),
            always("priority", Forms.WHOLE, Job::getPriority, Job::setPriority),
            always("maxAttempts", Forms.WHOLE, Job::getMaxAttempts, Job::setMaxAttempts),
            optional("timeout", Forms.DURATION, Job::getTimeout, Job::setTimeout),
            optional("kind", Forms.TEXT, Job::getKind, Job::setKind),
            optional("batch", Forms.TEXT, Job::getBatch, Job::setBatch),
            ifUsed("after", Forms.IDS, Job::getAfter, Job::setAfter),
            ifUsed("runIf", Forms.CONDITION, Job::getRunIf, Job::setRunIf),
            ifUsed("delay", Forms.DURATION, Job::getDelay, Job::setDelay),
            optional("notBefore", Forms.INSTANT, Job::getNotBefore, Job::setNotBefore),
            ifUsed("env", Forms.VARIABLES, Job::getEnv, Job::setEnv),
            optional("workdir", Forms.TEXT, Job::getWorkdir, Job::setWorkdir),
            optional("retryOf", Forms.TEXT, Job::getRetryOf, Job::setRetryOf),
            optional("orderKey", Forms.TEXT, Job::getOrderKey, Job::setOrderKey),
            ifUsed("resources", Forms.AMOUNTS, Job::getResources, Job::setResources),
            ifUsed("gang", Forms.FLAG, Job::getGang, Job::setGang),
            ifUsed("preemptible", Forms.FLAG, Job::getPreemptible, Job::setPreemptible),
            ifUsed("secrets", Forms.IDS, Job::getSecrets, Job::setSecrets),
            ifUsed("files", Forms.FILES, Job::getFiles, Job::setFiles),
            optional("run", Forms.TEXT, Job::getRun, Job::setRun),
            optional("scheduledAt", Forms.INSTANT, Job::getScheduledAt, Job::setScheduledAt));

    private final String name;
    private final Form<T> form;
    private final boolean omitsDefault;
    private final Function<Job, Optional<T>> getter;
    private final BiConsumer<Job, T> setter;

    private JobField(
            String name,
            Form<T> form,
            boolean omitsDefault,
            Function<Job, Optional<T>> getter,
            BiConsumer<Job, T> setter) {
        this.name = name;
        this.form = form;
        this.omitsDefault = omitsDefault;
        this.getter = getter;
        this.setter = setter;
    }

    private static <T> JobField<T> always(
            String name, Form<T> form, Function<Job, T> getter, BiConsumer<Job, T> setter) {
        return new JobField<>(name, form, false, getter.andThen(Optional::of), setter);
    }

    private static <T> JobField<T> ifUsed(
            String name, Form<T> form, Function<Job, T> getter, BiConsumer<Job, T> setter) {
        return new JobField<>(name, form, true, getter.andThen(Optional::of), setter);
    }

    private static <T> JobField<T> optional(
            String name, Form<T> form, Function<Job, Optional<T>> getter, BiConsumer<Job, T> setter) {
        return new JobField<>(name, form, true, getter, setter);
    }

    public String name() {
        return name;
    }

    /** The JSON that a CSV cell, which is not empty, stands for. Throws {@link InvalidJobException}. */
    public JsonNode fromCell(String cell) {
        return naming(() -> form.fromCell().apply(cell));
    }

    void read(JsonNode value, Job job) {
        setter.accept(job, naming(() -> form.fromJson().apply(value)));
    }

    /**
     * Writes this field of the job to the JSON. A gateway refuses a field that it does not know, so the fields that are
     * newer than version 0.1.0 are written only if they differ from their defaults.
     */
    void write(Job job, Job defaults, ObjectNode json) {
        getter.apply(job)
                .filter(value -> !omitsDefault || !getter.apply(defaults).equals(Optional.of(value)))
                .ifPresent(value -> json.set(name, form.toJson().apply(value)));
    }

    private <R> R naming(Supplier<R> reading) {
        try {
            return reading.get();
        } catch (IllegalArgumentException e) {
            String cause = String.valueOf(e.getMessage());
            // A cause either continues the field's name ("must be ..."), or starts with the quoted value.
            throw new InvalidJobException(name, "field '" + name + "'" + (cause.startsWith("'") ? ": " : " ") + cause);
        }
    }
}
