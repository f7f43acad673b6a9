package io.evenkeel.internal.gateway.http;

import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.text.Text;
import io.evenkeel.internal.text.Tokens;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/**
 * Where and to whom a gateway's API is open.
 *
 * @param port 0 for a free one
 * @param token what clients must present, if anything
 * @param tls the server's key, for HTTPS
 * @param users those who have tokens of their own
 */
public record Endpoint(
        String host, int port, Optional<String> token, Optional<SSLContext> tls, Optional<UserDirectory> users) {
    /** Plain HTTP on a free port, for this machine alone. */
    public static final Endpoint LOCAL =
            new Endpoint("127.0.0.1", 0, Optional.empty(), Optional.empty(), Optional.empty());

    public Endpoint {
        token.ifPresent(Tokens::require);
    }

    /** Throws {@link IllegalArgumentException} if the host is unknown. */
    public boolean isLoopback() {
        try {
            return Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("cannot listen on " + Text.quote(host) + ": unknown host", e);
        }
    }

    /** Whether someone on another machine could use it without a token. Throws as {@link #isLoopback} does. */
    public boolean isOpenToStrangers() {
        return !isLoopback() && !needsToken();
    }

    boolean needsToken() {
        return token.isPresent() || users.isPresent();
    }

    String url(int actualPort) {
        return (tls.isPresent() ? "https://" : "http://") + (host.contains(":") ? "[" + host + "]" : host) + ":"
                + actualPort;
    }

    /** Never shows the token. */
    @Override
    public String toString() {
        return url(port);
    }
}
