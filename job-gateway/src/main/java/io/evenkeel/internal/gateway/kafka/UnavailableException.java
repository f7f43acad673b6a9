package io.evenkeel.internal.gateway.kafka;

/** The gateway cannot answer truthfully just now. Asking again is safe. */
public final class UnavailableException extends RuntimeException {
    public UnavailableException(String reason) {
        super(reason);
    }
}
