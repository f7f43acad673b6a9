package io.evenkeel.internal.files;

import java.util.function.Supplier;

/** The user's input cannot be used. The message names the place and the cause on one line, and the exit status is 2. */
public final class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }

    /**
     * Runs code that validates user input, and turns its {@link IllegalArgumentException} into a
     * {@code BadInputException}. The message starts with {@code place}, unless that is empty.
     */
    public static <T> T checking(String place, Supplier<T> construction) {
        try {
            return construction.get();
        } catch (IllegalArgumentException e) {
            throw new BadInputException(
                    place.isEmpty() ? String.valueOf(e.getMessage()) : place + ": " + e.getMessage());
        }
    }
}
