package io.evenkeel.executor;

import io.evenkeel.internal.registry.RegistryUnavailableException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.net.http.HttpTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;

/** Tells a deserialiser that could not reach its registry from one that was given bad bytes. */
final class Outages {
    private static final int MAX_CAUSES = 20;

    /**
     * The exceptions that indicate an outage. IOException itself is not one, since Jackson and Avro throw it for bad
     * bytes.
     */
    private static final List<Class<? extends Exception>> SIGNS = List.of(
            SocketException.class,
            UnknownHostException.class,
            InterruptedIOException.class,
            HttpTimeoutException.class,
            ClosedChannelException.class,
            SSLException.class,
            InterruptedException.class,
            RetriableException.class,
            AuthenticationException.class,
            AuthorizationException.class,
            RegistryUnavailableException.class);

    /** Matches the end of a registry client's message, whose error code begins with the HTTP status. */
    private static final Pattern REFUSAL = Pattern.compile("; error code: (5\\d\\d|40[138]|429)\\d*$");

    private Outages() {}

    /** Whether an outage explains this exception, so that another attempt may fare better. */
    static boolean explain(Throwable thrown) {
        return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> SIGNS.stream().anyMatch(sign -> sign.isInstance(cause))
                        || REFUSAL.matcher(String.valueOf(cause.getMessage())).find());
    }
}
