package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.States;
import java.util.Optional;

/**
 * Who may use a route. Every route must declare its access. Within a route, a user still reaches only their own queues.
 */
public enum Access {
    /** For routes that reveal nothing about the pool, and need no token. */
    ANYONE(Role.VIEWER),
    VIEWER(Role.VIEWER),
    /** For routes whose answer cannot be filtered by queue, so the viewer must be allowed to see every queue. */
    VIEWER_OF_ALL(Role.VIEWER),
    USER(Role.USER),
    ADMIN(Role.ADMIN);

    private final Role least;

    Access(Role least) {
        this.least = least;
    }

    /** Why the user may not use the route, or empty if they may. */
    Optional<String> refusal(User user) {
        if (user.role().compareTo(least) < 0) {
            return Optional.of("%s has the role %s, and this needs the role %s"
                    .formatted(user.describe(), States.name(user.role()), States.name(least)));
        }
        return this == VIEWER_OF_ALL && !user.reachesAll()
                ? Optional.of("this tells of every queue, and " + user.describe() + " may see only some")
                : Optional.empty();
    }

    boolean onlyReads() {
        return least == Role.VIEWER;
    }
}
