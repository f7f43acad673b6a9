package io.evenkeel.client;

/**
 * A job that runs when its run is resumed.
 *
 * @param id its id in the run. {@link JobClient#awaitLatest} follows that to the retry that runs in its place
 * @param reason why it runs, such as "failed" or "has changed in args"
 */
public record ResumedJob(String id, String reason) {}
