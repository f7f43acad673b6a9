package io.evenkeel.internal.text;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;

/** The addresses of HTTP services, as people type them. */
public final class Urls {
    private Urls() {}

    /**
     * The URL with a scheme and without a final slash, ready for a path to be added. Throws
     * {@link IllegalArgumentException} with a message that starts with {@code what} and does not repeat the URL, which
     * may hold a password.
     */
    public static String base(String what, String url) {
        String full = (url.contains("://") ? url.strip() : "http://" + url.strip()).replaceFirst("/$", "");
        URI uri;
        try {
            uri = new URI(full);
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(
                    what + " is not a URL: " + e.getReason().toLowerCase(Locale.ROOT));
        }
        if (uri.getHost() == null
                || uri.getPort() > Checks.MAX_PORT
                || !uri.getScheme().matches("(?i)https?")
                || uri.getRawQuery() != null
                || uri.getRawFragment() != null) {
            throw new IllegalArgumentException(what + " must have the form http://host:port or https://host:port");
        }
        if (uri.getRawUserInfo() != null) {
            throw new IllegalArgumentException(what + " must not hold a user or a password");
        }
        return full;
    }
}
