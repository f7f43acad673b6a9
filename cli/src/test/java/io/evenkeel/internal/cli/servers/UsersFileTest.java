package io.evenkeel.internal.cli.servers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.cli.CommandResult;
import io.evenkeel.internal.files.TextFile;
import io.evenkeel.internal.gateway.users.Role;
import io.evenkeel.internal.gateway.users.User;
import io.evenkeel.internal.text.Tokens;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsersFileTest {
    private static final String HEADER = "name,tokenSha256,role,queues\n";
    private static final String DIGEST = Tokens.sha256("one");
    private static final User ANALYST = new User(Optional.of("analyst"), Role.USER, Set.of("a", "b c"));

    @TempDir
    Path folder;

    @Test
    void aSpreadsheetsFormGivesTheSameUsersAndARowAfterAHashSignIsNone() throws IOException {
        WatchedUsers users =
                watch("Users\r\n\r\nName;Token SHA256;Role;Queues\r\nanalyst;%s;User;a 'b c'\r\n#gone;%s;admin;*\r\n"
                        .formatted(DIGEST.toUpperCase(Locale.ROOT), Tokens.sha256("two")));

        assertThat(users.find(DIGEST)).contains(ANALYST);
        assertThat(users.find(Tokens.sha256("two"))).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
      x,evk_secret,user,a  | row 2: tokenSha256 must be 64 hexadecimal digits
      x,DIGEST,owner,a     | row 2: role 'owner' is not viewer, user or admin
      x,DIGEST,user,       | row 2: queues is empty
      x,DIGEST,user,team-* | must be whole names
      x,DIGEST,user,a,b    | more values than the header has columns
      x,DIGEST,user,a/y,DIGEST,admin,* | row 3: an earlier row has the same tokenSha256
      """)
    void aBadRowIsRefusedWithItsPlaceAndNeverWithAToken(String rows, String cause) {
        assertThatThrownBy(() -> watch(HEADER + rows.replace("DIGEST", DIGEST).replace('/', '\n')))
                .hasMessageContaining(cause)
                .hasMessageNotContaining("evk_secret");
    }

    @Test
    void aChangeAppliesOnceItIsSteadyAndOneThatCannotBeReadLeavesTheLastGoodUsers() throws IOException {
        WatchedUsers users = watch(HEADER + "analyst," + DIGEST + ",user,a 'b c'\n");
        Path file = folder.resolve("users.csv");
        Files.writeString(file, HEADER);
        users.refresh();
        Files.delete(file);
        users.refresh();
        users.refresh();
        assertThat(users.find(DIGEST)).contains(ANALYST);
        assertThat(users.isStale()).isTrue();

        Files.writeString(file, HEADER);
        users.refresh();
        users.refresh();
        assertThat(users.find(DIGEST)).isEmpty();
        assertThat(users.isStale()).isFalse();
    }

    @Test
    void theTokenCommandPrintsATokenAndTheRowThatAdmitsIt() throws IOException {
        List<String> lines = CommandResult.of("token", "ops, nights", "--role", "viewer", "--queues", "a,b")
                .out()
                .lines()
                .toList();

        assertThat(watch(HEADER + lines.get(1)).find(Tokens.sha256(lines.get(0))))
                .contains(new User(Optional.of("ops, nights"), Role.VIEWER, Set.of("a", "b")));
    }

    private WatchedUsers watch(String content) throws IOException {
        Path file = Files.writeString(folder.resolve("users.csv"), content);
        return new WatchedUsers(file, () -> new TextFile(file, null, warning -> {}));
    }
}
