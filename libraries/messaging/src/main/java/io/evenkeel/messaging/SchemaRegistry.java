package io.evenkeel.messaging;

import io.evenkeel.internal.registry.ClientCredentials;
import io.evenkeel.internal.registry.RegistryHttp;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.internal.text.Urls;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;

/**
 * A registry that speaks Confluent's API, and how to use it. Immutable.
 *
 * <pre>{@code
 * pool.withSchemaRegistry(SchemaRegistry.at("https://registry:8081").withBasicAuth(user, password));
 * }</pre>
 */
public final class SchemaRegistry {
    /** What a process does with the registry when it writes. In every mode it reads every encoding. */
    public enum Mode {
        /** Uses the registry's framing, and registers its schemas if they are missing. */
        REGISTER,
        /** Uses the registry's framing, and waits for somebody else to register its schemas. */
        LOOK_UP,
        /** Writes as it would without a registry. This is the first stage of switching a running pool over. */
        READ_ONLY
    }

    /** The headers that users may not set, because HTTP or this class sets them. */
    private static final Pattern RESERVED =
            Pattern.compile("(?i)authorization|connection|content-length|expect|host|upgrade");

    /** Gives the value of the {@code Authorization} header. */
    private interface Login {
        Optional<String> header(Optional<SSLContext> tls);
    }

    private final String url;
    private final Mode mode;
    private final Login login;
    private final Map<String, String> extraHeaders;
    private final Optional<SSLContext> tls;

    private SchemaRegistry(
            String url, Mode mode, Login login, Map<String, String> extraHeaders, Optional<SSLContext> tls) {
        this.url = url;
        this.mode = mode;
        this.login = login;
        this.extraHeaders = extraHeaders;
        this.tls = tls;
    }

    /** The registry at this URL, in the mode {@link Mode#REGISTER}. */
    public static SchemaRegistry at(String url) {
        return new SchemaRegistry(
                Urls.base("the schema registry's URL", url),
                Mode.REGISTER,
                unused -> Optional.empty(),
                Map.of(),
                Optional.empty());
    }

    public SchemaRegistry withMode(Mode newMode) {
        return new SchemaRegistry(url, newMode, login, extraHeaders, tls);
    }

    public SchemaRegistry withBasicAuth(String user, String password) {
        return withLogin(unused -> Optional.of(RegistryHttp.basic(user, password)));
    }

    public SchemaRegistry withBearerToken(String token) {
        Tokens.require(token);
        return withBearerTokens(() -> token);
    }

    /**
     * For a token that changes. The source is asked before each request, from any thread. It may block briefly. If it
     * throws, the registry counts as away, and the exception's message is logged.
     */
    public SchemaRegistry withBearerTokens(Supplier<String> source) {
        return withLogin(unused -> bearer(source.get()));
    }

    /**
     * Gets and renews tokens by OAuth 2's client credentials grant, with the same TLS settings as for the registry.
     *
     * @param scope empty for the client's default
     */
    public SchemaRegistry withOAuth(String tokenUrl, String clientId, String clientSecret, String scope) {
        ClientCredentials credentials = new ClientCredentials(tokenUrl, clientId, clientSecret, scope);
        return withLogin(context -> bearer(credentials.token(context)));
    }

    /** Adds a header to every request to the registry, such as Confluent Cloud's {@code target-sr-cluster}. */
    public SchemaRegistry withHeader(String name, String value) {
        if (!name.matches("[\\w.-]{1,100}") || !value.matches("[\\x20-\\x7E]{0,8192}")) {
            throw new IllegalArgumentException(
                    "a header needs a name of 1 to 100 letters, digits, dots, hyphens or underscores,"
                            + " and a value of at most 8192 printable ASCII characters");
        }
        if (RESERVED.matcher(name).matches()) {
            throw new IllegalArgumentException("the header " + name + " is the registry client's to set");
        }
        Map<String, String> more = new HashMap<>(extraHeaders);
        more.put(name.toLowerCase(Locale.ROOT), value);
        return new SchemaRegistry(url, mode, login, Map.copyOf(more), tls);
    }

    /** Uses this TLS context, to trust your own certificate authorities or to present a client certificate. */
    public SchemaRegistry withTls(SSLContext context) {
        return new SchemaRegistry(url, mode, login, extraHeaders, Optional.of(context));
    }

    public String url() {
        return url;
    }

    public Mode mode() {
        return mode;
    }

    /** The value of the {@code Authorization} header, which is a secret. This may have to fetch a token. */
    public Optional<String> authorization() {
        return login.header(tls);
    }

    /**
     * The headers that a request made now should carry, including the {@link #authorization()}. Their names are in
     * lower case.
     */
    public Map<String, String> headers() {
        Map<String, String> all = new HashMap<>(extraHeaders);
        authorization().ifPresent(value -> all.put("authorization", value));
        return Map.copyOf(all);
    }

    public Optional<SSLContext> tls() {
        return tls;
    }

    /** Never shows the credentials. */
    @Override
    public String toString() {
        return url;
    }

    private SchemaRegistry withLogin(Login newLogin) {
        return new SchemaRegistry(url, mode, newLogin, extraHeaders, tls);
    }

    private static Optional<String> bearer(String token) {
        return Optional.of("Bearer " + Tokens.require(token));
    }
}
