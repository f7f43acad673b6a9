package io.evenkeel.internal.gateway.kafka;

/** The gateway cannot give a reliable answer just now. It is safe to repeat the request. */
public final class UnavailableException extends RuntimeException {
    public UnavailableException(String reason) {
        super(reason);
    }
}
