package io.evenkeel.internal.cli.servers;

import static java.util.stream.Collectors.joining;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.gateway.users.UserDirectory;
import io.evenkeel.internal.text.Plurals;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The users of a file that may be edited while the gateway runs. A change applies only after two consecutive polls have
 * found the same content, so a half-written file is not used. If the file cannot be read, the last good list of users
 * stays in force.
 */
final class WatchedUsers implements UserDirectory {
    private static final Logger LOG = LoggerFactory.getLogger(WatchedUsers.class);

    private final Path path;
    private final Supplier<TextFile> opener;
    private volatile Map<String, User> users;
    private volatile boolean stale;

    /**
     * The content that the last poll found, and below it the content that was last acted on. Each is the file's bytes,
     * or the error from reading it.
     */
    private String seen;

    private String handled;

    /** Throws {@link BadInputException} if the file cannot be read now. */
    WatchedUsers(Path path, Supplier<TextFile> opener) {
        this.path = path;
        this.opener = opener;
        seen = look();
        handled = seen;
        users = read();
    }

    @Override
    public Optional<User> find(String tokenSha256) {
        return Optional.ofNullable(users.get(tokenSha256));
    }

    @Override
    public boolean isStale() {
        return stale;
    }

    @Override
    public synchronized void refresh() {
        String before = seen;
        seen = look();
        if (!seen.equals(before) || seen.equals(handled)) {
            return;
        }
        handled = seen;
        try {
            Map<String, User> next = read();
            LOG.info(
                    "The users file has changed, and has {}{}{}",
                    Plurals.count(next.size(), "token"),
                    namesOnlyIn(next, users, "added or changed"),
                    namesOnlyIn(users, next, "removed or changed"));
            users = next;
            stale = false;
        } catch (BadInputException e) {
            LOG.error(
                    "The users file cannot be read, so the last good one stays in force: {}",
                    Text.printable(String.valueOf(e.getMessage())));
            stale = true;
        }
    }

    private Map<String, User> read() {
        if (Files.exists(path) ? !Files.isRegularFile(path) : path.toString().equals("-")) {
            throw new BadInputException(path + ": it must be an ordinary file, since it is read again when it changes");
        }
        if (seen.length() > UsersFile.MAX_BYTES) {
            throw new BadInputException(path + ": larger than the limit of " + (UsersFile.MAX_BYTES >> 20) + " MiB");
        }
        return UsersFile.read(opener.get());
    }

    /**
     * Returns the file's content, to detect changes. Timestamps would miss a change within their resolution, and the
     * symlink swap by which Kubernetes updates a file.
     */
    private String look() {
        try (InputStream in = Files.isRegularFile(path) ? Files.newInputStream(path) : InputStream.nullInputStream()) {
            return new String(in.readNBytes(UsersFile.MAX_BYTES + 1), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            return e.toString();
        }
    }

    private static String namesOnlyIn(Map<String, User> these, Map<String, User> those, String heading) {
        String names = these.entrySet().stream()
                .filter(row -> !row.getValue().equals(those.get(row.getKey())))
                .map(row -> Text.quote(row.getValue().name().orElseThrow()))
                .sorted()
                .distinct()
                .collect(joining(", "));
        return names.isEmpty() ? "" : "; " + heading + ": " + names;
    }
}
