package io.evenkeel.internal.cli.options;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.text.Tokens;
import io.evenkeel.messaging.Pool;
import io.evenkeel.messaging.SchemaRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for a schema registry. */
final class RegistryOptions {
    @Option(names = "--schema-registry", paramLabel = "URL", description = "Frame records for this schema registry.")
    private @Nullable String url;

    @Option(
            names = "--schema-registry-mode",
            paramLabel = "register|look-up|read-only",
            description = "Register missing schemas (default), only look them up, or write without the registry.")
    private String mode = "register";

    @Option(
            names = "--schema-registry-user",
            paramLabel = "USER:PASSWORD",
            description = "For basic authentication. Set it as EVENKEEL_SCHEMA_REGISTRY_USER.")
    private @Nullable String user;

    @Option(
            names = "--schema-registry-token",
            paramLabel = "TOKEN",
            description = "For bearer authentication. Set it as EVENKEEL_SCHEMA_REGISTRY_TOKEN.")
    private @Nullable String token;

    @Option(
            names = "--schema-registry-token-file",
            paramLabel = "FILE",
            description = "A file that holds the token, and is read again for each request.")
    private @Nullable Path tokenFile;

    @Option(
            names = "--schema-registry-oauth-url",
            paramLabel = "URL",
            description = "Get and renew tokens at this OAuth token endpoint.")
    private @Nullable String oauthUrl;

    @Option(
            names = "--schema-registry-oauth-client",
            paramLabel = "ID:SECRET",
            description = "For that endpoint. Set it as EVENKEEL_SCHEMA_REGISTRY_OAUTH_CLIENT.")
    private @Nullable String oauthClient;

    @Option(names = "--schema-registry-oauth-scope", paramLabel = "SCOPE", description = "The scope to ask it for.")
    private String oauthScope = "";

    @Option(
            names = "--schema-registry-header",
            paramLabel = "NAME=VALUE",
            split = ",",
            description = "A header for each request to the registry; repeatable.")
    private List<String> headers = new ArrayList<>();

    @Option(
            names = "--schema-registry-ca-cert",
            paramLabel = "FILE",
            description = "Trust only the certificates in this PEM file.")
    private @Nullable Path certificates;

    /** Throws {@link IllegalArgumentException} with a message for the user. */
    Pool applyTo(Pool pool) {
        if (url == null) {
            return pool;
        }
        SchemaRegistry registry = SchemaRegistry.at(url)
                .withMode(Arrays.stream(SchemaRegistry.Mode.values())
                        .filter(known -> known.name().replace('_', '-').equalsIgnoreCase(mode))
                        .findFirst()
                        .orElseThrow(() -> new IllegalArgumentException(
                                "--schema-registry-mode must be register, look-up or read-only")));
        for (String header : headers) {
            String[] parts = pair(header, "=", "--schema-registry-header must be NAME=VALUE");
            registry = registry.withHeader(parts[0].strip(), parts[1].strip());
        }
        registry = withLogin(registry);
        return pool.withSchemaRegistry(
                certificates == null ? registry : registry.withTls(Secrets.trusting(certificates)));
    }

    private SchemaRegistry withLogin(SchemaRegistry registry) {
        if (Stream.of(user, token, tokenFile, oauthUrl).filter(Objects::nonNull).count() > 1) {
            throw new IllegalArgumentException(
                    "give the schema registry only one of a user, a token, a token file and an OAuth URL");
        }
        if ((oauthUrl == null) != (oauthClient == null)) {
            throw new IllegalArgumentException(
                    "--schema-registry-oauth-url and --schema-registry-oauth-client go together");
        }
        if (oauthUrl != null && oauthClient != null) {
            String[] parts = pair(oauthClient, ":", "--schema-registry-oauth-client must be ID:SECRET");
            return registry.withOAuth(oauthUrl, parts[0], parts[1], oauthScope);
        }
        if (user != null) {
            String[] parts = pair(user, ":", "--schema-registry-user must be USER:PASSWORD");
            return registry.withBasicAuth(parts[0], parts[1]);
        }
        if (tokenFile != null) {
            Path file = tokenFile;
            // Read the file once now, so that a wrong path is not reported later as an outage of the registry.
            readToken(file);
            return registry.withBearerTokens(() -> readToken(file));
        }
        return token == null ? registry : registry.withBearerToken(token);
    }

    /** The complaint does not repeat the text, which may be a secret. */
    private static String[] pair(String text, String separator, String complaint) {
        String[] parts = text.split(separator, 2);
        if (parts.length < 2) {
            throw new IllegalArgumentException(complaint);
        }
        return parts;
    }

    private static String readToken(Path file) {
        String text = TextFile.read(file).strip();
        return BadInputException.checking(file.toString(), () -> Tokens.require(text));
    }
}
