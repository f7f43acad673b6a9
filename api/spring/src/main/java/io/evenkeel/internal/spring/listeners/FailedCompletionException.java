package io.evenkeel.internal.spring.listeners;

/** Stands for a failure that was returned and not thrown, since an observation knows only exceptions. */
final class FailedCompletionException extends RuntimeException {
    FailedCompletionException() {
        super(null, null, false, false);
    }
}
