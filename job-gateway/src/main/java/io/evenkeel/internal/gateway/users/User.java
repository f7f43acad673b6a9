package io.evenkeel.internal.gateway.users;

import io.evenkeel.internal.text.Text;
import java.util.Optional;
import java.util.Set;

/**
 * Someone who calls a gateway.
 *
 * @param name empty where the gateway asks for no token
 * @param queues those that the user is confined to; empty if they reach all
 */
public record User(Optional<String> name, Role role, Set<String> queues) {
    /** Whoever can reach a gateway that asks for no token. */
    public static final User ANONYMOUS = new User(Optional.empty(), Role.ADMIN, Set.of());

    /** Whoever has the gateway's own token. */
    public static final User ADMIN = new User(Optional.of("admin"), Role.ADMIN, Set.of());

    public boolean reachesAll() {
        return queues.isEmpty();
    }

    public boolean reaches(String queue) {
        return reachesAll() || queues.contains(queue);
    }

    /** For a message or a log. */
    public String describe() {
        return name.map(known -> "user " + Text.quote(known)).orElse("someone without a token");
    }
}
