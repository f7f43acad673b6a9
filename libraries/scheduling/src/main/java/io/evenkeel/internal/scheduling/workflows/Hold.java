package io.evenkeel.internal.scheduling.workflows;

import io.evenkeel.internal.scheduling.state.JobTable;
import io.evenkeel.internal.scheduling.state.StoredJob;
import io.evenkeel.internal.text.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Says what keeps a queued job out of the backlog. */
public final class Hold {
    private static final int IDS_SHOWN = 3;

    private Hold() {}

    /** Empty if it waits neither for other jobs nor for its time. */
    public static Optional<String> reason(StoredJob job, JobTable jobs, long now) {
        List<String> open = new ArrayList<>();
        List<String> missing = new ArrayList<>();
        for (String id : new LinkedHashSet<>(job.job().getAfter())) {
            Optional<StoredJob> parent = jobs.parent(id, job);
            if (parent.isEmpty()) {
                missing.add(id);
            } else if (!parent.get().hasEnded()) {
                open.add(parent.get().id());
            }
        }
        if (!missing.isEmpty()) {
            return Optional.of("waiting for " + some(missing) + " to be submitted");
        }
        if (!open.isEmpty()) {
            return Optional.of("waiting for " + some(open) + " to end");
        }
        Optional<StoredJob> ancestor = new Ancestors(jobs).stillRunning(job);
        if (ancestor.isPresent()) {
            return Optional.of("waiting for %s to %s, as it comes after that job too"
                    .formatted(Text.quote(ancestor.get().id()), ancestor.get().hasEnded() ? "stop" : "end"));
        }
        if (job.dueAt() > Math.max(now, job.entry().getSubmittedAt())) {
            return Optional.of("waiting until " + Instant.ofEpochMilli(job.dueAt()));
        }
        return jobs.orderKeys()
                .ahead(job)
                .map(ahead -> "waiting for " + Text.quote(ahead.id()) + ", which is ahead of it under its order key");
    }

    private static String some(List<String> ids) {
        return ids.stream().limit(IDS_SHOWN).map(Text::quote).collect(Collectors.joining(", "))
                + (ids.size() > IDS_SHOWN ? " and " + (ids.size() - IDS_SHOWN) + " more" : "");
    }
}
