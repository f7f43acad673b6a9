package io.evenkeel.internal.cli.options;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.text.Tokens;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for the token that a gateway demands, and that its clients present. */
public final class TokenOptions {
    @Option(
            names = "--token",
            paramLabel = "TOKEN",
            description = "The gateway's token. Set it as EVENKEEL_TOKEN, where ps does not show it.")
    private @Nullable String token;

    @Option(names = "--token-file", paramLabel = "FILE", description = "A file that holds the token.")
    private @Nullable Path file;

    /** Returns the token, if one was given. Error messages never include it. */
    public Optional<String> token() {
        if (token != null && file != null) {
            throw new BadInputException("give --token or --token-file, not both");
        }
        Optional<String> given = file == null
                ? Optional.ofNullable(token)
                : Optional.of(TextFile.read(file).strip());
        return BadInputException.checking(file == null ? "--token" : file.toString(), () -> given.map(Tokens::require));
    }
}
