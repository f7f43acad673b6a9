package io.evenkeel.internal.gateway.http;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.text.Text;
import io.evenkeel.internal.text.Tokens;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HttpStatus;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Authenticates the caller, and enforces each route's {@link Access}. If the gateway has a token or users, the bearer
 * token identifies the caller. Otherwise the risk is a web page in the user's own browser, which can send requests to
 * loopback. The guard then refuses cross-origin requests, and on loopback it also refuses foreign host names, to
 * prevent DNS rebinding.
 */
final class Guard {
    private static final Pattern LOOPBACK_HOST =
            Pattern.compile("(?i)((.+\\.)?localhost|127(\\.\\d{1,3}){3}|\\[[0:]+1])(:\\d+)?");
    private static final String SCHEME = "Bearer ";
    private static final String CALLER = User.class.getName();
    private static final int QUEUES_SHOWN = 10;

    private final Endpoint endpoint;
    private final Optional<String> adminDigest;
    private final boolean loopback;

    Guard(Endpoint endpoint) {
        this.endpoint = endpoint;
        adminDigest = endpoint.token().map(Tokens::sha256);
        loopback = endpoint.isLoopback();
    }

    /**
     * Returns the request's authenticated user. Do not call it on a route that is open to anyone, which has no caller.
     */
    static User caller(Context context) {
        return requireNonNull(context.<User>attribute(CALLER), "the route is open to anyone");
    }

    /**
     * Throws a 403 {@link Problem} if the caller may not use the queue. The message lists the caller's queues, in case
     * the name was mistyped.
     */
    static void requireQueue(Context context, String queue) {
        User user = caller(context);
        if (!user.reaches(queue)) {
            String own = user.queues().stream()
                    .sorted()
                    .limit(QUEUES_SHOWN)
                    .map(Text::quote)
                    .collect(joining(", "));
            throw new Problem(
                            HttpStatus.FORBIDDEN,
                            "the queue %s is not among those of %s, who has %s%s"
                                    .formatted(
                                            Text.quote(queue),
                                            user.describe(),
                                            own,
                                            user.queues().size() > QUEUES_SHOWN ? " and more" : ""))
                    .with("field", "queue");
        }
    }

    /** Authenticates the caller, and stores the user in the request. Throws a {@link Problem} if that fails. */
    void identify(Context context) {
        if (context.attribute(CALLER) == null) {
            context.attribute(CALLER, endpoint.needsToken() ? byToken(context) : byOrigin(context));
        }
    }

    /** Wraps the handler, so that it runs only for callers whom the route allows. */
    Handler around(Route route, Handler handler) {
        return route.access() == Access.ANYONE
                ? handler
                : context -> {
                    identify(context);
                    if (!route.access().onlyReads()) {
                        AuditLog.expect(context);
                    }
                    route.access().refusal(caller(context)).ifPresent(refusal -> {
                        throw new Problem(HttpStatus.FORBIDDEN, refusal);
                    });
                    handler.handle(context);
                };
    }

    /** Only digests are compared, so the time taken tells nothing of a token or its length. */
    private User byToken(Context context) {
        String header = requireNonNullElse(context.header("Authorization"), "");
        if (!header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
            throw unauthorized(
                    context,
                    "this gateway needs a token, as 'Authorization: Bearer <token>';"
                            + " commands take it as EVENKEEL_TOKEN or --token-file");
        }
        String token = header.substring(SCHEME.length()).strip();
        String digest = Tokens.sha256(token);
        return adminDigest
                .filter(digest::equals)
                .map(same -> User.ADMIN)
                .or(() -> endpoint.users().filter(unused -> !token.isEmpty()).flatMap(users -> users.find(digest)))
                .orElseThrow(() -> unauthorized(context, "the token is wrong"));
    }

    private static Problem unauthorized(Context context, String detail) {
        context.header("WWW-Authenticate", "Bearer");
        return new Problem(HttpStatus.UNAUTHORIZED, detail);
    }

    private User byOrigin(Context context) {
        String host = requireNonNullElse(context.header("Host"), "");
        String origin = context.header("Origin");
        if (loopback
                && !LOOPBACK_HOST.matcher(host).matches()
                && !host.replaceFirst(":\\d+$", "").equalsIgnoreCase(endpoint.host())) {
            throw new Problem(
                    HttpStatus.FORBIDDEN,
                    "without a token, this gateway answers only to localhost, not to " + Text.quote(host));
        }
        // Behind a proxy that terminates TLS, the Origin of our own page differs from our scheme and host. The browser
        // still marks such a request as same-origin in Sec-Fetch-Site, which no page can forge.
        boolean ownPage = "same-origin".equals(context.header("Sec-Fetch-Site"));
        if (origin != null && !ownPage && !origin.equalsIgnoreCase(context.scheme() + "://" + host)) {
            throw new Problem(HttpStatus.FORBIDDEN, "requests from pages on another origin are refused");
        }
        return User.ANONYMOUS;
    }
}
