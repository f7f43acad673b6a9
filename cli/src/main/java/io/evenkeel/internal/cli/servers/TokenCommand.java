package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.jobs.States;
import io.evenkeel.internal.text.Json;
import io.evenkeel.internal.text.Tokens;
import java.io.PrintWriter;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code evenkeel token}. */
@Command(name = "token", description = "Print a new token, and then its row for the gateway's users file.")
public final class TokenCommand implements Runnable {
    private static final int TOKEN_BYTES = 32;

    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "NAME", description = "The user's name.")
    private String name;

    @Option(names = "--role", paramLabel = "ROLE", description = "viewer, user (the default) or admin.")
    private String role = "user";

    @Option(
            names = "--queues",
            paramLabel = "Q",
            split = ",",
            description = "The user's queues, or * for all (default: default, and * for an admin).")
    private List<String> queues = new ArrayList<>();

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public void run() {
        BadInputException.checking("", () -> UsersFile.requireName(name));
        Role chosen = BadInputException.checking("--role", () -> UsersFile.role(role));
        String cell = queues.isEmpty() ? (chosen == Role.ADMIN ? "*" : "default") : String.join(" ", queues);
        BadInputException.checking("--queues", () -> UsersFile.queues(cell));
        byte[] secret = new byte[TOKEN_BYTES];
        new SecureRandom().nextBytes(secret);
        // The prefix lets a secret scanner recognise a leaked token, and tells a token apart from its digest.
        String token = "evk_" + Base64.getUrlEncoder().withoutPadding().encodeToString(secret);
        String row = CSVFormat.DEFAULT.format(name, Tokens.sha256(token), States.name(chosen), cell);
        PrintWriter out = spec.commandLine().getOut();
        if (json) {
            out.println(Json.object()
                    .put("name", name)
                    .put("token", token)
                    .put("tokenSha256", Tokens.sha256(token))
                    .put("row", row));
        } else {
            out.println(token);
            out.println(row);
            spec.commandLine()
                    .getErr()
                    .println("Give the first line to the user. Add the second to the users file, whose header is "
                            + String.join(",", UsersFile.COLUMNS));
        }
    }
}
