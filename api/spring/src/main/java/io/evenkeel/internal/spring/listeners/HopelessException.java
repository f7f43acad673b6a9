package io.evenkeel.internal.spring.listeners;

/** A failure that another attempt would only repeat. */
final class HopelessException extends RuntimeException {
    HopelessException(String what, Exception cause) {
        super(what, cause);
    }
}
