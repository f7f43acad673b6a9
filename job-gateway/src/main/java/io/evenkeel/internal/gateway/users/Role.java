package io.evenkeel.internal.gateway.users;

/** What a user may do within their queues. Each role may do all that those before it may. */
public enum Role {
    /** Reads jobs and their logs. */
    VIEWER,
    /** Also submits, retries and cancels jobs, and keeps schedules. */
    USER,
    /** May do everything, in every queue. */
    ADMIN
}
