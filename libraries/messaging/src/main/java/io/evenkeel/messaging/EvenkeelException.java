package io.evenkeel.messaging;

/** A failure that trying again will not mend. Its message is written for the operator. */
public final class EvenkeelException extends RuntimeException {
    public EvenkeelException(String message) {
        super(message);
    }

    public EvenkeelException(String message, Throwable cause) {
        super(message, cause);
    }
}
