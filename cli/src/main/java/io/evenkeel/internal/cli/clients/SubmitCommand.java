package io.evenkeel.internal.cli.clients;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.client.Requests;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.JobFile;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.net.HttpURLConnection;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code evenkeel submit}. */
@Command(name = "submit", description = "Submit the jobs in a file.")
public final class SubmitCommand extends ClientCommand {
    private static final int MOST_ROWS = 20;

    @Parameters(paramLabel = "FILE", description = "A JSON array, JSON Lines or CSV; - for standard input.")
    private Path file;

    @Option(names = "--wait", description = "Wait until they have ended, as 'wait' does.")
    private boolean wait;

    @Option(
            names = "--batch",
            paramLabel = "NAME",
            description = "The batch of the jobs that name none (default: a new one).")
    private @Nullable String batchName;

    @Option(names = "--dry-run", description = "Check the file and print its jobs as they are read, with no gateway.")
    private boolean dryRun;

    @Override
    public Integer call() throws InterruptedException, TimeoutException {
        String batch = batchName == null ? JobRules.newBatchName() : batchName;
        BadInputException.checking("", () -> Text.requireName("--batch", batch));
        List<Job> jobs = JobFile.read(open(file));
        return dryRun ? show(jobs) : submit(jobs.stream().map(Requests::named).toList(), batch);
    }

    /** One job on each line, in an array for {@code --json}. Either way the output is itself a job file. */
    private int show(List<Job> jobs) {
        checked(() -> JobGraph.parentsFirst(jobs));
        JobGraph.parentsElsewhere(jobs).entrySet().stream()
                .limit(MOST_ROWS)
                .forEach(parent ->
                        warn("job %s comes after %s, which is not in the file, and so must be known to the pool"
                                .formatted(Text.quote(parent.getValue().getId()), Text.quote(parent.getKey()))));
        for (int index = 0; index < jobs.size(); index++) {
            ObjectNode job = JobJson.write(jobs.get(index));
            if (batchName != null && !job.has("batch")) {
                job.put("batch", batchName);
            }
            String line = Text.printable(job.toString());
            out().println(wantsJson() ? (index == 0 ? "[" : "") + line + (index == jobs.size() - 1 ? "]" : ",") : line);
        }
        err().println("Read " + Plurals.count(jobs.size(), "job") + ", and submitted nothing");
        return 0;
    }

    private int submit(List<Job> jobs, String batch) throws InterruptedException, TimeoutException {
        List<String> ids = jobs.stream().map(Job::getId).distinct().toList();
        GatewayHttp http = http();
        int accepted = send(http, checked(() -> Requests.inOrder(http, jobs)), batch);
        warnOfUnknownTypes(http, jobs);
        ObjectNode result =
                Json.object().put("batch", batch).put("accepted", accepted).put("repeated", jobs.size() - accepted);
        ids.forEach(result.putArray("ids")::add);
        String summary = "Submitted %s: %d new, %d already known"
                .formatted(Plurals.count(jobs.size(), "job"), accepted, jobs.size() - accepted);
        if (!wait) {
            return print(
                    result,
                    unused -> out().println(
                                    jobs.size() == 1
                                            ? summary + "; its id is " + ids.get(0)
                                            : summary + batchRemark(jobs, batch, accepted)));
        }
        err().println(summary);
        if (accepted < ids.size()) {
            // Repeated jobs stay in their own batches.
            return new Waiting(this).forJobs(ids, result);
        }
        List<String> batches = jobs.stream()
                .map(job -> job.getBatch().orElse(batch))
                .distinct()
                .toList();
        return new Waiting(this).forBatchesOf(ids, batches, result);
    }

    /** A name that was made up is needed for {@code wait} and {@code retry}. Repeated jobs stay in their own batch. */
    private String batchRemark(List<Job> jobs, String batch, int accepted) {
        return batchName == null
                        && accepted > 0
                        && jobs.stream().allMatch(job -> job.getBatch().isEmpty())
                ? "; the batch is " + batch
                : "";
    }

    private List<Job> checked(Supplier<List<Job>> sorting) {
        try {
            return sorting.get();
        } catch (InvalidJobException e) {
            throw new BadInputException(file + ": " + e.getMessage());
        }
    }

    /** Returns how many of the jobs were new. */
    private int send(GatewayHttp http, List<Job> jobs, String batch) {
        int accepted = 0;
        int sent = 0;
        for (Iterator<ArrayNode> bodies = Requests.of(jobs).iterator(); bodies.hasNext(); ) {
            ArrayNode body = bodies.next();
            try {
                accepted += http.send("POST", Requests.path(batch), body)
                        .path("accepted")
                        .asInt();
                sent += body.size();
            } catch (GatewayException e) {
                String message = e.getMessage()
                        + (sent == 0
                                ? ""
                                : " (" + Plurals.count(sent, "job was", "jobs were") + " submitted before that)");
                throw e.status() == HttpURLConnection.HTTP_CONFLICT
                        ? new BadInputException(file + ": " + message)
                        : new GatewayException(e.status(), message);
            }
        }
        return accepted;
    }

    /** Such jobs are accepted, since a node may yet come; but more often the type is misspelt. */
    private void warnOfUnknownTypes(GatewayHttp http, List<Job> jobs) {
        Set<String> live = new TreeSet<>();
        try {
            http.get("/v1/nodes").forEach(node -> node.path("types").forEach(type -> live.add(type.asText())));
        } catch (GatewayException e) {
            warn("the jobs are submitted, but their types could not be checked: " + e.getMessage());
            return;
        }
        jobs.stream()
                .map(Job::getType)
                .filter(type -> !live.contains(type))
                .collect(groupingBy(type -> type, TreeMap::new, counting()))
                .entrySet()
                .stream()
                .limit(MOST_ROWS)
                .forEach(type -> warn("no live node has the type %s, so %s until one does%s"
                        .formatted(
                                Text.quote(type.getKey()),
                                Plurals.count(type.getValue(), "job waits", "jobs wait"),
                                live.isEmpty() ? "" : "; the nodes have " + String.join(", ", live))));
    }
}
