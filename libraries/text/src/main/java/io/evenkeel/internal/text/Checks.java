package io.evenkeel.internal.text;

/** Refuses a user's setting with an {@link IllegalArgumentException} whose message is meant for them. */
public final class Checks {
    public static final int MAX_PORT = 65_535;

    private Checks() {}

    public static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }

    /** A port to listen on, where 0 takes a free one. */
    public static void requirePort(int port) {
        require(port >= 0 && port <= MAX_PORT, "the port must be from 0 to " + MAX_PORT);
    }
}
