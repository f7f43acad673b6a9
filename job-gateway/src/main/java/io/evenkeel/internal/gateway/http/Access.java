package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.States;
import java.util.Optional;

/** Who may use a route. A route cannot be made without one. Within it, a user reaches only their own queues. */
public enum Access {
    /** It tells nothing about the pool. */
    ANYONE(Role.VIEWER),
    VIEWER(Role.VIEWER),
    /** Its answer cannot be narrowed to some queues. */
    VIEWER_OF_ALL(Role.VIEWER),
    USER(Role.USER),
    ADMIN(Role.ADMIN);

    private final Role least;

    Access(Role least) {
        this.least = least;
    }

    /** Why the user may not, if that is so. */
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
