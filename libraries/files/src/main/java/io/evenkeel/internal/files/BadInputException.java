package io.evenkeel.internal.files;

import java.util.function.Supplier;

/** The user's input cannot be used. The message names the place and the cause on one line, and the exit status is 2. */
public final class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }

    /** Runs code that refuses its arguments with an {@link IllegalArgumentException} written for the user. */
    public static <T> T checking(String place, Supplier<T> construction) {
        try {
            return construction.get();
        } catch (IllegalArgumentException e) {
            throw new BadInputException(
                    place.isEmpty() ? String.valueOf(e.getMessage()) : place + ": " + e.getMessage());
        }
    }
}
