package io.evenkeel.internal.gateway.http;

import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import io.javalin.http.Context;
import java.util.Collection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs each request to change something, with who made it and how it was answered. A route may add what it changes, but
 * never a job's content, which can hold secrets.
 */
final class AuditLog {
    private static final Logger LOG = LoggerFactory.getLogger(AuditLog.class);
    private static final String CHANGE = AuditLog.class.getName();
    private static final int NAMES_SHOWN = 5;
    private static final int MAX_BYTES = 2000;

    private AuditLog() {}

    static void expect(Context context) {
        context.attribute(CHANGE, "");
    }

    static void note(Context context, String change) {
        context.attribute(CHANGE, " (" + change + ")");
    }

    /** Gives a count and the first few names, such as {@code 7 jobs 'a', 'b', 'c', 'd', 'e' ...}. */
    static String some(String noun, Collection<String> names) {
        return Plurals.count(names.size(), noun)
                + names.stream()
                        .limit(NAMES_SHOWN)
                        .map(name -> " " + Text.quote(name))
                        .collect(joining(","))
                + (names.size() > NAMES_SHOWN ? " ..." : "");
    }

    /**
     * Called after every request has been answered, and logs those that ask for a change. Anonymous job submissions are
     * left out, because they would only fill the log.
     */
    static void write(Context context) {
        String change = context.attribute(CHANGE);
        if (change == null) {
            return;
        }
        User user = Guard.caller(context);
        if (user.name().isPresent() || !context.path().equals("/v1/jobs")) {
            LOG.info(
                    "{} by {} from {}: {}",
                    Text.printable(Text.head(context.method() + " " + context.path() + change, MAX_BYTES)),
                    user.describe(),
                    context.ip(),
                    context.statusCode());
        }
    }
}
