package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.files.Names;
import io.evenkeel.internal.files.Table;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.jobs.Words;
import io.evenkeel.internal.text.Text;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Reads the file of {@code --users}. Error messages never quote the {@code tokenSha256} column, because someone may
 * have pasted a token there.
 */
final class UsersFile {
    static final List<String> COLUMNS = List.of("name", "tokenSha256", "role", "queues");
    static final int MAX_BYTES = 1 << 20;

    private static final String ALL = "*";
    private static final Pattern DIGEST = Pattern.compile("\\p{XDigit}{64}");
    private static final Pattern COMMENT = Pattern.compile("(?m)^[\\h\"]*+#.*$");

    /** A name that starts like this would be a comment, or a formula in a spreadsheet. */
    private static final Pattern BAD_START = Pattern.compile("[#=+@-]");

    private UsersFile() {}

    /** Returns the users by the digests of their tokens. A user may have several rows, and so several tokens. */
    static Map<String, User> read(TextFile file) {
        // A row that starts with # is dropped, since its author means to lock that user out. A header is kept.
        String text =
                COMMENT.matcher(file.text()).replaceAll(line -> Table.hasColumns(line.group(), COLUMNS) ? "$0" : "");
        Map<String, User> users = new HashMap<>();
        Names names = new Names(file);
        new Table(file, text, COLUMNS, List.of()).forEachRowIfAny(row -> {
            String digest = row.text("tokenSha256");
            if (!DIGEST.matcher(digest).matches()) {
                throw row.fault("tokenSha256 must be 64 hexadecimal digits, as 'evenkeel token'"
                        + " prints them, and never the token itself");
            }
            User user = userOf(row, file);
            user.queues().forEach(queue -> names.note(row.place(), "queue", queue));
            User other = users.put(digest.toLowerCase(Locale.ROOT), user);
            if (other != null && !other.equals(user)) {
                throw row.fault("an earlier row has the same tokenSha256, and says something else");
            }
        });
        return Map.copyOf(users);
    }

    /**
     * Returns the name, or throws {@link IllegalArgumentException} with the cause. {@link #role} and {@link #queues}
     * report errors in the same way.
     */
    static String requireName(String name) {
        if (BAD_START.matcher(name).lookingAt()) {
            throw new IllegalArgumentException("a user's name cannot start with #, =, +, - or @");
        }
        return Text.requireName("a user's name", name);
    }

    static Role role(String text) {
        return Arrays.stream(Role.values())
                .filter(role -> role.name().equalsIgnoreCase(text))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException(Text.quote(text) + " is not viewer, user or admin"));
    }

    /** Parses a list of queues. An empty result means all queues. */
    static Set<String> queues(String cell) {
        List<String> words = Words.split(cell);
        if (words.equals(List.of(ALL))) {
            return Set.of();
        }
        if (words.isEmpty()
                || words.stream().anyMatch(word -> word.contains(ALL) || word.contains(",") || word.contains(";"))) {
            throw new IllegalArgumentException(
                    Text.quote(cell) + " must be whole names with spaces between them, or * alone");
        }
        return words.stream()
                .map(word -> Text.requireName("a queue's name", Names.canonical(word)))
                .collect(Collectors.toUnmodifiableSet());
    }

    private static User userOf(Table.Row row, TextFile file) {
        Optional<String> name = Optional.of(row.name("name"));
        Role role = row.parse("role", UsersFile::role);
        if (role != Role.ADMIN) {
            return new User(name, role, row.parse("queues", UsersFile::queues));
        }
        if (!List.of("", ALL).contains(row.text("queues"))) {
            file.warn("admin", row.place() + ": an admin reaches every queue, whichever are listed");
        }
        return new User(name, role, Set.of());
    }
}
