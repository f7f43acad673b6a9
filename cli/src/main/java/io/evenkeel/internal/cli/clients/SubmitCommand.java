package io.evenkeel.internal.cli.clients;

import static java.util.Objects.requireNonNullElseGet;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.evenkeel.client.GatewayException;
import io.evenkeel.client.ResumedJob;
import io.evenkeel.internal.client.GatewayHttp;
import io.evenkeel.internal.client.Submission;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.JobFile;
import io.evenkeel.internal.jobs.InvalidJobException;
import io.evenkeel.internal.jobs.JobGraph;
import io.evenkeel.internal.jobs.JobJson;
import io.evenkeel.internal.jobs.JobRules;
import io.evenkeel.internal.jobs.RunScope;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.io.PrintWriter;
import java.net.HttpURLConnection;
import java.nio.file.Path;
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

    @Option(
            names = "--run",
            paramLabel = "NAME",
            description = "Submit the file as this run: the batch is NAME, and each id becomes NAME.ID.")
    private @Nullable String run;

    @Option(
            names = "--resume",
            description = "With --run: run again what did not succeed or has changed, and all that comes after it.")
    private boolean resume;

    @Option(
            names = "--dry-run",
            description = "Check the file and print its jobs as they are read, with no gateway."
                    + " With --resume: show what would run.")
    private boolean dryRun;

    @Override
    public Integer call() throws InterruptedException, TimeoutException {
        String name = run;
        if (name == null && resume) {
            throw new BadInputException("--resume needs --run, the name of the run to resume");
        }
        if (name != null && isTyped("--batch")) {
            throw new BadInputException("give either --run or --batch; a run is a batch of its own name");
        }
        String batch = name != null
                ? BadInputException.checking("--run", () -> RunScope.requireName(name))
                : BadInputException.checking(
                        "",
                        () -> Text.requireName("--batch", requireNonNullElseGet(batchName, JobRules::newBatchName)));
        List<Job> jobs = JobFile.read(open(file));
        if (dryRun && !resume) {
            return show(name == null ? jobs : checked(() -> RunScope.apply(name, jobs)));
        }
        Submission submission = checked(
                () -> name == null ? Submission.ofBatch(http(), batch, jobs) : Submission.ofRun(http(), name, jobs));
        return resume ? resume(submission, batch) : submit(submission, batch);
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

    private int submit(Submission submission, String batch) throws InterruptedException, TimeoutException {
        List<Job> jobs = submission.jobs();
        List<String> ids = submission.ids().stream().distinct().toList();
        int accepted = checked(submission::send);
        warnOfUnknownTypes(http(), jobs);
        ObjectNode result = resultOf(batch, ids, accepted, jobs.size());
        String summary = "Submitted %s: %d new, %d already known"
                .formatted(Plurals.count(jobs.size(), "job"), accepted, jobs.size() - accepted);
        int status;
        if (wait) {
            err().println(summary);
            // Repeated jobs stay in their own batches.
            status = accepted < ids.size()
                    ? new Waiting(this).forJobs(ids, result)
                    : new Waiting(this)
                            .forBatchesOf(
                                    ids,
                                    jobs.stream()
                                            .map(job -> job.getBatch().orElse(batch))
                                            .distinct()
                                            .toList(),
                                    result);
        } else {
            String remark = jobs.size() == 1 ? "; its id is " + ids.get(0) : batchRemark(jobs, batch, accepted);
            status = print(result, unused -> out().println(summary + remark));
        }
        if (accepted < ids.size()) {
            explainRepeats(accepted, ids.size());
        }
        return status;
    }

    /**
     * Warns that the pool already knew some of the jobs. The warning is printed last, because the counts of succeeded
     * jobs would otherwise look like the result of this submission.
     */
    private void explainRepeats(int accepted, int jobs) {
        String what = accepted == 0
                ? "nothing ran because of this submission: the pool knew every id already"
                : "only %d of the %d jobs are new, and the others do not run again".formatted(accepted, jobs);
        warn(what
                + (run == null
                        ? ". Ids are pool-wide; to run the whole file again, name a new run with --run NAME"
                        : ". Give --run another name for a new run, or add --resume"
                                + " to run again what did not succeed"));
    }

    private int resume(Submission submission, String name) throws InterruptedException, TimeoutException {
        List<String> ids = submission.ids().stream().distinct().toList();
        List<ResumedJob> plan = checked(submission::planResumption);
        PrintWriter shown = wait || wantsJson() ? err() : out();
        shown.println(
                plan.isEmpty()
                        ? "Run " + Text.quote(name) + " has nothing to run again"
                        : "%s %d of the %s of run %s:"
                                .formatted(
                                        dryRun ? "Would run" : "Running",
                                        plan.size(),
                                        Plurals.count(ids.size(), "job"),
                                        Text.quote(name)));
        plan.stream()
                .limit(dryRun ? Long.MAX_VALUE : MOST_ROWS)
                .forEach(job -> shown.println("  " + Text.printable(job.id() + " " + job.reason())));
        if (!dryRun && plan.size() > MOST_ROWS) {
            shown.println("  and " + (plan.size() - MOST_ROWS) + " more");
        }
        shown.flush();
        List<ResumedJob> resumed = dryRun || plan.isEmpty() ? plan : checked(submission::resume);
        ObjectNode result = resultOf(name, ids, dryRun ? 0 : resumed.size(), ids.size());
        result.set(
                "resumed",
                Json.array(resumed.stream()
                        .map(job -> Json.object().put("id", job.id()).put("reason", job.reason()))));
        if (dryRun) {
            return print(result, unused -> {});
        }
        warnOfUnknownTypes(http(), submission.jobs());
        int others = client().batch(name).counts().jobs() - ids.size();
        if (others > 0) {
            warn("the run has %s that the file has not; those are left as they are, and still count in its batch"
                    .formatted(Plurals.count(others, "job")));
        }
        return wait ? new Waiting(this).forBatchesOf(ids, List.of(name), result) : print(result, unused -> {});
    }

    private static ObjectNode resultOf(String batch, List<String> ids, int accepted, int jobs) {
        ObjectNode result =
                Json.object().put("batch", batch).put("accepted", accepted).put("repeated", jobs - accepted);
        ids.forEach(result.putArray("ids")::add);
        return result;
    }

    /**
     * Returns a remark with the generated batch name, which the user needs for {@code wait} and {@code retry}. There is
     * none if no job was new, since repeated jobs stay in their original batch.
     */
    private String batchRemark(List<Job> jobs, String batch, int accepted) {
        return batchName == null
                        && accepted > 0
                        && jobs.stream().allMatch(job -> job.getBatch().isEmpty())
                ? "; the batch is " + batch
                : "";
    }

    /** Runs an action, and turns an invalid job or a conflict into an input error that names the file. */
    private <T> T checked(Supplier<T> step) {
        try {
            return step.get();
        } catch (InvalidJobException e) {
            throw new BadInputException(file + ": " + e.getMessage());
        } catch (GatewayException e) {
            throw e.status() == HttpURLConnection.HTTP_CONFLICT
                    ? new BadInputException(file + ": " + e.getMessage())
                    : e;
        }
    }

    /**
     * Warns of job types that no live node handles. Such jobs are accepted, since a node may join later, but more often
     * the type is misspelt.
     */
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
