package io.evenkeel.internal.cli.clients;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that retry and cancel jobs, by id or by a filter. */
public final class RetryCancelCommands {
    private static final int MOST_IDS = 20;

    private RetryCancelCommands() {}

    abstract static class SelectingCommand extends ClientCommand {
        @Parameters(paramLabel = "ID", description = "The jobs' ids.")
        List<String> ids = new ArrayList<>();

        @Option(names = "--batch", paramLabel = "NAME", description = "The jobs of this batch.")
        private @Nullable String batch;

        @Option(names = "--queue", paramLabel = "Q", description = "The jobs of this queue.")
        private @Nullable String queue;

        @Option(names = "--state", paramLabel = "S,...", description = "The jobs in these states.")
        private @Nullable String state;

        /**
         * Returns the JSON that selects the jobs. The ids or a filter must be on the command line. Otherwise a queue
         * that is set in the environment for new jobs would make a bare command act on that whole queue.
         */
        ObjectNode selector() {
            if (ids.isEmpty() != Stream.of("--batch", "--queue", "--state").anyMatch(this::isTyped)) {
                throw new BadInputException("give either the ids of jobs, or some of --batch, --queue and --state");
            }
            ObjectNode selector = Json.object();
            if (ids.isEmpty()) {
                return selector.put("batch", batch)
                        .put("queue", queue)
                        .put("state", state)
                        .removeNulls();
            }
            ids.forEach(selector.putArray("ids")::add);
            return selector;
        }
    }

    /** {@code evenkeel retry}. */
    @Command(name = "retry", description = "Run again what failed, and what was cancelled because of it.")
    public static final class Retry extends SelectingCommand {
        @Option(names = "--wait", description = "Wait until the new jobs have ended, as 'wait' does.")
        private boolean wait;

        @Override
        public Integer call() throws InterruptedException, TimeoutException {
            ObjectNode answer = (ObjectNode) http().send("POST", "/v1/jobs/retry", selector());
            List<String> retries =
                    answer.path("ids").valueStream().map(JsonNode::asText).toList();
            String summary = retries.isEmpty()
                    ? "There is nothing to retry"
                    : "Retrying " + Plurals.count(retries.size(), "job");
            if (wait && !retries.isEmpty()) {
                err().println(summary);
                return new Waiting(this).forJobs(retries, answer);
            }
            return print(answer, unused -> {
                out().println(summary);
                retries.stream().limit(MOST_IDS).forEach(id -> out().println("  " + Text.printable(id)));
                if (retries.size() > MOST_IDS) {
                    out().println("  and " + (retries.size() - MOST_IDS) + " more");
                }
            });
        }
    }

    /** {@code evenkeel cancel}. */
    @Command(name = "cancel", description = "Cancel jobs, whether they are queued or running.")
    public static final class Cancel extends SelectingCommand {
        @Option(names = "--spare-clean-ups", description = "Leave the jobs with runIf: ended to run.")
        private boolean spareCleanUps;

        @Override
        public Integer call() {
            ObjectNode selector = spareCleanUps ? selector().put("spareCleanUps", true) : selector();
            return ids.size() == 1 && !spareCleanUps
                    ? cancelOne(ids.get(0))
                    : print(http().send("POST", "/v1/jobs/cancel", selector), answer -> {
                        String jobs = Plurals.count(answer.path("ids").size(), "job");
                        boolean done = answer.path("done").asBoolean();
                        out().println(done ? "Cancelled " + jobs : jobs + " will be cancelled");
                        if (!done) {
                            warn("the pool is behind; run this again for any jobs still to be taken in");
                        }
                    });
        }

        private int cancelOne(String id) {
            return print(
                    http().send("DELETE", "/v1/jobs/" + GatewayHttp.escape(id), null),
                    job -> out().println("Job " + Text.quote(id)
                            + (job.path("state").asText().equals("cancelled")
                                    ? " is cancelled"
                                    : " will be cancelled once a gateway is active")));
        }
    }
}
