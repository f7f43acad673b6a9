package io.evenkeel.internal.gateway.users;

import io.evenkeel.internal.text.Tokens;
import java.util.Optional;

/** The users of a gateway, who may change while it runs. Thread-safe. */
public interface UserDirectory {
    /** Finds the user whose token has this digest, as {@link Tokens#sha256} computes it. It never blocks. */
    Optional<User> find(String tokenSha256);

    /**
     * Reloads the users if they have changed. It is called twice a second on a thread of its own, and may block but not
     * throw.
     */
    void refresh();

    /** Whether the latest change could not be read, so that earlier users are still in force. */
    boolean isStale();
}
