package io.evenkeel.client;

/** A gateway refused a request, or could not be reached. */
public final class GatewayException extends RuntimeException {
    private final int status;

    public GatewayException(int status, String message) {
        super(message);
        this.status = status;
    }

    /** The HTTP status, such as 400 for an invalid job or 409 for an id that is taken; 0 if there was no answer. */
    public int status() {
        return status;
    }
}
