package io.evenkeel.internal.cli.servers;

import io.evenkeel.gateway.Gateway;
import io.evenkeel.internal.cli.options.InputFiles;
import io.evenkeel.internal.cli.options.TokenOptions;
import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.Secrets;
import io.evenkeel.internal.gateway.access.BuilderInternals;
import io.evenkeel.internal.gateway.http.Endpoint;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options for where a gateway's API listens, and who may use it. */
final class EndpointOptions {
    @Spec
    private CommandSpec spec;

    @Option(
            names = "--port",
            paramLabel = "P",
            converter = Port.class,
            description = "The HTTP port; 0 takes a free one (default: 8080).")
    private int port = 8080;

    @Option(names = "--host", paramLabel = "ADDRESS", description = "The address to listen on (default: 127.0.0.1).")
    private String host = "127.0.0.1";

    @Mixin
    private TokenOptions token;

    @Option(
            names = "--users",
            paramLabel = "FILE",
            description = "A CSV file of users: name, tokenSha256, role, queues. Changes apply without a restart.")
    private @Nullable Path usersFile;

    @Option(names = "--allow-unauthenticated", description = "Listen beyond loopback without a token.")
    private boolean unauthenticated;

    @Option(
            names = "--tls-keystore",
            paramLabel = "FILE",
            description = "Serve HTTPS with the key in this PKCS12 or JKS file.")
    private @Nullable Path keyStore;

    @Option(
            names = "--tls-keystore-password",
            paramLabel = "PASSWORD",
            description = "Set it as EVENKEEL_TLS_KEYSTORE_PASSWORD.")
    private String keyStorePassword = "";

    /** Checks the options at once, before anything has started. */
    Consumer<Gateway.Builder> description() {
        Endpoint endpoint = new Endpoint(
                host,
                port,
                token.token(),
                Optional.ofNullable(keyStore).map(file -> Secrets.serverTls(file, keyStorePassword)),
                Optional.ofNullable(usersFile).map(file -> new WatchedUsers(file, () -> InputFiles.open(spec, file))));
        if (BadInputException.checking("", endpoint::isOpenToStrangers) && !unauthenticated) {
            throw new BadInputException("anyone who can reach " + host
                    + " could run jobs: set EVENKEEL_TOKEN, --token-file or --users, or give --allow-unauthenticated");
        }
        return gateway -> {
            gateway.http(host, port);
            endpoint.token().ifPresent(gateway::token);
            endpoint.tls().ifPresent(gateway::tls);
            endpoint.users().ifPresent(((BuilderInternals) gateway)::users);
            if (unauthenticated) {
                gateway.allowUnauthenticated();
            }
        };
    }
}
