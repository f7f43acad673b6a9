package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.BatchStatus;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that show batches, and wait. */
public final class BatchCommands {
    private BatchCommands() {}

    /** {@code evenkeel batches}. */
    @Command(name = "batches", description = "List batches, newest first.")
    public static final class ListBatches extends ClientCommand {
        @Mixin
        private SinceOption since;

        @Option(names = "--limit", paramLabel = "N", description = "The most to list; 0 for all (default: 20).")
        private int limit = 20;

        @Override
        public Integer call() {
            if (limit < 0) {
                throw new BadInputException("--limit cannot be negative");
            }
            List<BatchStatus> batches = since.start()
                    .map(client()::batches)
                    .orElseGet(client()::batches)
                    .limit(limit == 0 ? Long.MAX_VALUE : limit)
                    .toList();
            return print(Json.array(batches.stream().map(batch -> Outcomes.parse(batch.toJson()))), rows -> {
                for (int row = 0; row < rows.size(); row++) {
                    ((ObjectNode) rows.get(row)).put("time", Outcomes.time(batches.get(row)));
                }
                table(
                        rows,
                        "name",
                        "jobs",
                        "queued",
                        "assigned",
                        "running",
                        "succeeded",
                        "failed",
                        "cancelled",
                        "needless",
                        "time",
                        "submittedAt");
            });
        }
    }

    /** {@code evenkeel batch}. */
    @Command(name = "batch", description = "Show a batch's progress, expected end and failures.")
    public static final class ShowBatch extends ClientCommand {
        @Parameters(paramLabel = "NAME", description = "The batch's name.")
        private String name;

        @Override
        public Integer call() {
            BatchStatus batch = client().batch(BadInputException.checking("", () -> Text.requireName("NAME", name)));
            return print(Outcomes.parse(batch.toJson()), json -> {
                out().println("Batch %s has %s: %s"
                        .formatted(
                                Text.quote(name), Plurals.count(batch.counts().jobs(), "job"), Outcomes.counts(json)));
                out().println(
                                batch.hasEnded()
                                        ? "It took " + Outcomes.time(batch)
                                        : Outcomes.time(batch) + " so far, "
                                                + Outcomes.timeLeft(batch).orElse("and its end cannot be told yet"));
                Outcomes.printFailures(json.path("failures"), out());
            });
        }
    }

    /** {@code evenkeel wait}. */
    @Command(name = "wait", description = "Wait for jobs, and exit with 1 unless all that were needed succeeded.")
    public static final class Wait extends ClientCommand {
        @Parameters(paramLabel = "ID", description = "The jobs' ids.")
        private List<String> ids = new ArrayList<>();

        @Option(names = "--batch", paramLabel = "NAME", description = "Wait for all jobs of this batch.")
        private @Nullable String batch;

        @Override
        public Integer call() throws InterruptedException, TimeoutException {
            if (!ids.isEmpty() && !isTyped("--batch")) {
                // This request fails at once if no gateway is reachable, whereas the wait would keep trying.
                client().status(ids.get(0));
                return new Waiting(this).forJobs(ids.stream().distinct().toList(), Json.object());
            }
            String name = batch;
            if (name == null || !ids.isEmpty()) {
                throw new BadInputException("give either the ids of jobs or --batch");
            }
            return new Waiting(this).forBatch(BadInputException.checking("", () -> Text.requireName("--batch", name)));
        }
    }
}
