package io.evenkeel.client;

/**
 * A job that runs when its run is resumed.
 *
 * @param id the job's id in the run. Pass it to {@link JobClient#awaitLatest} to wait for the retry that runs in the
 *     job's place
 * @param reason why it runs, such as "failed" or "has changed in args"
 */
public record ResumedJob(String id, String reason) {}
