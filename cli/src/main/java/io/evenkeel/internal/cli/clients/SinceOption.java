package io.evenkeel.internal.cli.clients;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.jobs.Since;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that limits a list to a period that lasts until now. */
final class SinceOption {
    @Option(
            names = "--since",
            paramLabel = "WHEN",
            description =
                    "Leave out what ended before this: a duration back from now such as 3d, a day, or an instant.")
    private @Nullable String since;

    Optional<Instant> start() {
        return Optional.ofNullable(since)
                .map(text -> BadInputException.checking("--since", () -> Since.parse(text, Instant.now())));
    }
}
