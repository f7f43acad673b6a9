package io.evenkeel.internal.simulator.traces;

/** A row of a trace cannot be replayed. The message is the reason under which such rows are counted. */
final class UnusableRowException extends RuntimeException {
    private final String detail;

    /** The detail is about this row alone, and may be empty. */
    UnusableRowException(String reason, String detail) {
        super(reason, null, false, false);
        this.detail = detail;
    }

    static void require(boolean condition, String reason) {
        if (!condition) {
            throw new UnusableRowException(reason, "");
        }
    }

    String detail() {
        return detail;
    }
}
