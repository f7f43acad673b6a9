package io.evenkeel.internal.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Durations;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.FeedHeader;
import io.evenkeel.schemas.FeedRecord;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.RunIf;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.IndexedRecord;

/** The limits on a job. Together they keep every record about a job within Kafka's default limit of 1 MB. */
public final class JobRules {
    /** The type whose first argument is a program, which a node must allow. */
    public static final String COMMAND = "command";

    public static final int MAX_TASKS = 1000;
    public static final int MAX_PAYLOAD_BYTES = 128 << 10;
    public static final int MAX_ARGS_BYTES = 32 << 10;
    public static final int MAX_LABELS = 32;
    public static final int MAX_PARENTS = 20_000;
    /** For the ids in {@code after}, together with the arguments, the payload, the variables and the files. */
    public static final int MAX_TEXT_BYTES = 480 << 10;

    /**
     * The most kinds of countable resource that one job or node may have. {@link #MAX_UNITS} limits the units of each
     * kind.
     */
    public static final int MAX_RESOURCES = 16;

    public static final int MAX_UNITS = 1024;
    /** A gang is assigned in one transaction, with its text once for each task. */
    public static final int MAX_GANG = 256;

    public static final int MAX_GANG_BYTES = 4 << 20;
    public static final int MAX_VARIABLES = 100;
    public static final int MAX_ENV_BYTES = 32 << 10;
    public static final int MAX_WORKDIR_BYTES = 1024;
    public static final int MAX_CORES = 65_536;
    public static final int MAX_ATTEMPTS = 100;

    /** The most jobs, and bytes, in one HTTP request. */
    public static final int MAX_REQUEST_JOBS = 10_000;

    public static final int MAX_REQUEST_BYTES = 16 << 20;

    /** The most that is kept of one task's output. */
    public static final int MAX_OUTPUT_BYTES = 4096;

    public static final int MAX_REPLY_BYTES = 1_000_000;

    private static final int MAX_OUTPUT_BYTES_PER_JOB = 128 << 10;

    private static final Set<String> NOT_CONTENT = Set.of("batch", "owner");
    private static final Pattern VARIABLE = Pattern.compile("[A-Za-z_][A-Za-z0-9_]{0,199}");
    /** The end of the year 9999. */
    private static final long MAX_INSTANT_MS = 253_402_300_799_999L;

    private JobRules() {}

    /** Returns the job, or throws {@link InvalidJobException}. */
    public static Job check(Job job) {
        if (!job.getId().isEmpty()) {
            name("id", job.getId());
        }
        if (job.getId().equals(".") || job.getId().equals("..")) {
            throw InvalidJobException.of("id", "cannot be '.' or '..', which no URL can name");
        }
        name("type", job.getType());
        name("queue", job.getQueue());
        job.getOrigin().ifPresent(origin -> name("origin", origin));
        job.getKind().ifPresent(kind -> name("kind", kind));
        job.getBatch().ifPresent(batch -> name("batch", batch));
        job.getOwner().ifPresent(owner -> name("owner", owner));
        range("cost", job.getCost(), 0, Durations.MAX.toMillis());
        job.getTimeout().ifPresent(timeout -> range("timeout", timeout, 1, Durations.MAX.toMillis()));
        range("tasks", job.getTasks(), 1, MAX_TASKS);
        range("cores", job.getCores(), 1, MAX_CORES);
        range("memoryMb", job.getMemoryMb(), 0, Integer.MAX_VALUE);
        range("maxAttempts", job.getMaxAttempts(), 1, MAX_ATTEMPTS);
        size("payload", Text.utf8Length(job.getPayload().orElse("")), MAX_PAYLOAD_BYTES, "bytes");
        size(
                "args",
                job.getArgs().stream()
                        .mapToLong(arg -> Text.utf8Length(arg) + 1L)
                        .sum(),
                MAX_ARGS_BYTES,
                "bytes");
        if (job.getArgs().stream().anyMatch(arg -> arg.indexOf(0) >= 0)) {
            throw InvalidJobException.of("args", "has a NUL character, which no program can be given");
        }
        size("requires", job.getRequires().size(), MAX_LABELS, "labels");
        job.getRequires().forEach((label, value) -> {
            name("requires", label);
            name("requires", value);
        });
        if (job.getType().equals(COMMAND) && job.getArgs().isEmpty()) {
            throw InvalidJobException.of("args", "must start with the program that the command runs");
        }
        checkStart(job);
        checkEnvironment(job);
        checkFiles(job);
        checkSharing(job);
        return job;
    }

    private static void checkFiles(Job job) {
        ShippedFiles.check(job);
        if (!job.getFiles().isEmpty()) {
            size(
                    "files",
                    ShippedFiles.bytesOf(job)
                            + texts(job)
                                    .mapToLong(text -> Text.utf8Length(text) + 1L)
                                    .sum(),
                    MAX_TEXT_BYTES,
                    "bytes with the job's other text");
        }
    }

    private static void checkSharing(Job job) {
        size("resources", job.getResources().size(), MAX_RESOURCES, "names");
        job.getResources().forEach((resource, amount) -> {
            name("resources", resource);
            if (!(amount >= 1.0 / Devices.PARTS
                    && amount <= MAX_UNITS
                    && (amount < 1 || amount == Math.rint(amount)))) {
                throw InvalidJobException.of(
                        "resources",
                        "must give %s a fraction of one unit, at least 0.001, or a whole number up to %d, not %s"
                                .formatted(Text.quote(resource), MAX_UNITS, amount));
            }
        });
        if (job.getGang()) {
            size("gang", job.getTasks(), MAX_GANG, "tasks");
            size(
                    "gang",
                    job.getTasks() * (texts(job).mapToLong(Text::utf8Length).sum() + ShippedFiles.bytesOf(job)),
                    MAX_GANG_BYTES,
                    "bytes of text and files over all its tasks");
        }
    }

    private static void checkStart(Job job) {
        size("after", job.getAfter().size(), MAX_PARENTS, "ids");
        job.getAfter().forEach(parent -> name("after", parent));
        if (!job.getAfter().isEmpty()) {
            size(
                    "after",
                    texts(job).mapToLong(text -> Text.utf8Length(text) + 1L).sum(),
                    MAX_TEXT_BYTES,
                    "bytes with the job's other text");
        }
        if (job.getAfter().contains(job.getId())) {
            throw InvalidJobException.of("after", "names the job itself, which is a cycle");
        }
        if (job.getRunIf() == RunIf.UNKNOWN) {
            throw InvalidJobException.of("runIf", "must be succeeded, failed or ended");
        }
        if (job.getRunIf() == RunIf.FAILED && job.getAfter().isEmpty()) {
            throw InvalidJobException.of("runIf", "is failed, and 'after' names no job that could fail");
        }
        range("delay", job.getDelay(), 0, Durations.MAX.toMillis());
        job.getNotBefore().ifPresent(instant -> range("notBefore", instant, 0, MAX_INSTANT_MS));
        job.getRetryOf().ifPresent(original -> name("retryOf", original));
        job.getOrderKey().ifPresent(key -> name("orderKey", key));
        job.getRun().ifPresent(run -> name("run", run));
        job.getScheduledAt().ifPresent(instant -> range("scheduledAt", instant, 0, MAX_INSTANT_MS));
        if (job.getRecord().isPresent()) {
            throw InvalidJobException.of("record", "is set by feeds alone");
        }
    }

    private static void checkEnvironment(Job job) {
        if (!job.getType().equals(COMMAND)
                && (!job.getEnv().isEmpty() || job.getWorkdir().isPresent())) {
            throw InvalidJobException.of(
                    job.getEnv().isEmpty() ? "workdir" : "env", "is only for jobs of the type command");
        }
        checkSecrets(job);
        size("env", job.getEnv().size(), MAX_VARIABLES, "variables");
        long bytes = 0;
        for (Map.Entry<String, String> variable : job.getEnv().entrySet()) {
            if (!isVariable(variable.getKey())) {
                throw InvalidJobException.of(
                        "env", "has " + Text.quote(variable.getKey()) + ", which is not a variable's name");
            }
            if (variable.getValue().indexOf(0) >= 0) {
                throw InvalidJobException.of("env", "has a NUL character, which no program can be given");
            }
            bytes += variable.getKey().length() + Text.utf8Length(variable.getValue());
        }
        size("env", bytes, MAX_ENV_BYTES, "bytes");
        job.getWorkdir().ifPresent(path -> {
            size("workdir", Text.utf8Length(path), MAX_WORKDIR_BYTES, "bytes");
            if (path.isEmpty()
                    || path.indexOf(0) >= 0
                    || List.of(path.split("[/\\\\]")).contains("..")) {
                throw InvalidJobException.of("workdir", "must be a path with no '..' in it");
            }
        });
    }

    private static void checkSecrets(Job job) {
        if (!job.getSecrets().isEmpty() && !job.getType().equals(COMMAND)) {
            throw InvalidJobException.of("secrets", "is only for jobs of the type command");
        }
        size("secrets", job.getSecrets().size(), MAX_VARIABLES, "names");
        if (!job.getSecrets().stream().allMatch(JobRules::isVariable)) {
            // What it has instead may be the secret itself.
            throw InvalidJobException.of("secrets", "must list the names of variables, and no values");
        }
    }

    private static Stream<String> texts(Job job) {
        return Stream.of(
                        job.getAfter().stream().map(RetryIds::withoutMark).toList(),
                        job.getArgs(),
                        job.getEnv().keySet(),
                        job.getEnv().values(),
                        job.getPayload().stream().toList())
                .flatMap(Collection::stream);
    }

    public static boolean isVariable(String name) {
        return VARIABLE.matcher(name).matches();
    }
    /** What a handler outside the JVM is given to work on: its record's value, its file {@code -}, or its payload. */
    public static ByteBuffer inputOf(Job job) {
        return job.getRecord()
                .flatMap(FeedRecord::getValue)
                .or(() -> Optional.ofNullable(job.getFiles().get(ShippedFiles.STANDARD_INPUT)))
                .orElseGet(() -> UTF_8.encode(job.getPayload().orElse("")));
    }

    /** Returns the message for a command that has used more memory than its job claimed. */
    public static String overuse(int usedMb, int claimedMb) {
        return "it used " + usedMb + " MiB of memory, and its memoryMb is " + claimedMb;
    }

    /**
     * Returns the job's kind. If the job names none, the kind is the program of a command, and the type of any other
     * job.
     */
    public static String kindOf(Job job) {
        if (job.getKind().isPresent() || !job.getType().equals(COMMAND)) {
            return job.getKind().orElse(job.getType());
        }
        String program = job.getArgs().get(0);
        return program.length() <= Text.MAX_NAME_LENGTH ? program : Text.tail(program, Text.MAX_NAME_LENGTH);
    }

    /**
     * Returns the names of the fields in which two jobs differ, ignoring the batch and the owner. If there is none, one
     * job is a repeat of the other.
     */
    public static List<String> differences(Job one, Job other) {
        return Job.getClassSchema().getFields().stream()
                .filter(field -> !NOT_CONTENT.contains(field.name())
                        && !Objects.equals(one.get(field.pos()), other.get(field.pos())))
                .map(Schema.Field::name)
                .toList();
    }

    /** Returns a copy that shares all of the job's values. This is much quicker than a builder. */
    public static Job shallowCopy(Job job) {
        return shallowCopy(job, new Job());
    }

    /** Fills the copy with the fields of the original, and returns it. */
    public static <T extends IndexedRecord> T shallowCopy(T original, T copy) {
        original.getSchema().getFields().forEach(field -> copy.put(field.pos(), original.get(field.pos())));
        return copy;
    }

    /** Returns a random batch name, for jobs that are submitted together and name no batch. */
    public static String newBatchName() {
        return "batch-"
                + Long.toString(UUID.randomUUID().getLeastSignificantBits() & Long.MAX_VALUE, Character.MAX_RADIX);
    }

    /**
     * Interns the names that many jobs have in common, and compacts the job's collections. Duplicate names would
     * otherwise take much of a large backlog's memory.
     */
    public static void shareNames(Job job) {
        job.setAfter(List.copyOf(job.getAfter()));
        job.setEnv(Map.copyOf(job.getEnv()));
        job.setSecrets(List.copyOf(job.getSecrets()));
        job.setFiles(Map.copyOf(job.getFiles()));
        job.setResources(Map.copyOf(job.getResources()));
        job.getRecord().ifPresent(record -> {
            record.setTopic(record.getTopic().intern());
            record.getReplies().ifPresent(topic -> record.setReplies(topic.intern()));
            record.getDeadLetters().ifPresent(topic -> record.setDeadLetters(topic.intern()));
        });
        job.setType(job.getType().intern());
        job.setQueue(job.getQueue().intern());
        job.getKind().ifPresent(kind -> job.setKind(kind.intern()));
        job.getBatch().ifPresent(batch -> job.setBatch(batch.intern()));
        job.getRun().ifPresent(run -> job.setRun(run.intern()));
        job.getOwner().ifPresent(owner -> job.setOwner(owner.intern()));
    }

    /** The bytes that each task of this job may have for its reason and its output together. */
    public static int textBudget(Job job) {
        return MAX_OUTPUT_BYTES_PER_JOB / job.getTasks();
    }

    /** The characters of free text in the job and the bytes of its files, on which the size of its records depends. */
    public static long textLength(Job job) {
        long length = job.getId().length() + ShippedFiles.bytesOf(job);
        length += job.getPayload().orElse("").length();
        length += job.getRecord().map(JobRules::bytesOf).orElse(0L);
        for (String arg : job.getArgs()) {
            length += arg.length() + 1;
        }
        for (String parent : job.getAfter()) {
            length += parent.length() + 1;
        }
        for (String value : job.getEnv().values()) {
            length += value.length() + 1;
        }
        return length;
    }

    /** Returns an upper bound on the bytes that a feed record's key, value and headers take when they are encoded. */
    public static long bytesOf(FeedRecord record) {
        long bytes = length(record.getKey()) + length(record.getValue());
        for (FeedHeader header : record.getHeaders()) {
            bytes += Text.utf8Length(header.getName()) + length(header.getValue());
        }
        return bytes;
    }

    /** Returns the number of bytes, plus 8 for the numbers that frame them in the encoding. */
    private static long length(Optional<ByteBuffer> bytes) {
        return 8L + bytes.map(ByteBuffer::remaining).orElse(0);
    }

    private static void name(String field, String value) {
        try {
            Text.requireName("field '" + field + "'", value);
        } catch (IllegalArgumentException e) {
            throw new InvalidJobException(field, String.valueOf(e.getMessage()));
        }
    }

    private static void range(String field, long value, long min, long max) {
        if (value < min || value > max) {
            throw InvalidJobException.of(field, "must be from %d to %d, not %d".formatted(min, max, value));
        }
    }

    static void size(String field, long size, int max, String unit) {
        if (size > max) {
            throw InvalidJobException.of(field, "has %d %s, beyond the limit of %d".formatted(size, unit, max));
        }
    }
}
