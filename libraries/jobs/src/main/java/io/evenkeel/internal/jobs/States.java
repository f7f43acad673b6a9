package io.evenkeel.internal.jobs;

import io.evenkeel.schemas.JobState;
import java.util.Arrays;
import java.util.Locale;

/** The states of jobs and tasks, as text and as a life cycle. */
public final class States {
    private States() {}

    public static boolean isFinal(JobState state) {
        return state == JobState.SUCCEEDED || state == JobState.FAILED || state == JobState.CANCELLED;
    }

    /** The lower-case name by which any state is known outside Avro. */
    public static String name(Enum<?> state) {
        return state.name().toLowerCase(Locale.ROOT);
    }

    /** {@link JobState#UNKNOWN} for a name that this version does not know. */
    public static JobState parse(String name) {
        return Arrays.stream(JobState.values())
                .filter(state -> state.name().equalsIgnoreCase(name))
                .findFirst()
                .orElse(JobState.UNKNOWN);
    }
}
