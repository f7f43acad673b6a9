package io.evenkeel.internal.guarantees;

/** A guarantee was broken. The message starts with the guarantee's name. */
public final class Violation extends AssertionError {
    public Violation(String guarantee, String detail) {
        super(guarantee + ": " + detail);
    }
}
