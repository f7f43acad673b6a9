package io.evenkeel.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Tokens;
import io.evenkeel.internal.text.Urls;
import java.util.Base64;
import java.util.Optional;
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

    private final String url;
    private final Mode mode;
    private final Optional<String> authorization;
    private final Optional<SSLContext> tls;

    private SchemaRegistry(String url, Mode mode, Optional<String> authorization, Optional<SSLContext> tls) {
        this.url = url;
        this.mode = mode;
        this.authorization = authorization;
        this.tls = tls;
    }

    /** The registry at this URL, in the mode {@link Mode#REGISTER}. */
    public static SchemaRegistry at(String url) {
        return new SchemaRegistry(
                Urls.base("the schema registry's URL", url), Mode.REGISTER, Optional.empty(), Optional.empty());
    }

    public SchemaRegistry withMode(Mode newMode) {
        return new SchemaRegistry(url, newMode, authorization, tls);
    }

    public SchemaRegistry withBasicAuth(String user, String password) {
        return new SchemaRegistry(
                url,
                mode,
                Optional.of("Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8))),
                tls);
    }

    public SchemaRegistry withBearerToken(String token) {
        return new SchemaRegistry(url, mode, Optional.of("Bearer " + Tokens.require(token)), tls);
    }

    /** For authorities of your own, or a client certificate. */
    public SchemaRegistry withTls(SSLContext context) {
        return new SchemaRegistry(url, mode, authorization, Optional.of(context));
    }

    public String url() {
        return url;
    }

    public Mode mode() {
        return mode;
    }

    /** The value of the {@code Authorization} header, which is a secret. */
    public Optional<String> authorization() {
        return authorization;
    }

    public Optional<SSLContext> tls() {
        return tls;
    }

    /** Never shows the credentials. */
    @Override
    public String toString() {
        return url;
    }
}
