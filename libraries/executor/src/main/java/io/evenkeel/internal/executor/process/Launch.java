package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.evenkeel.internal.text.Text;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What to run. Its text reaches the program as UTF-8. Throws {@link IllegalArgumentException} for text that no process
 * can be given.
 *
 * @param command the program's absolute path, and then its arguments
 * @param inherited the names of the node's own variables that it keeps
 * @param variables set on top of those
 * @param directory where it runs, as an absolute path; by default where the node does
 * @param input all of its standard input
 */
public record Launch(
        List<String> command,
        Set<String> inherited,
        Map<String, String> variables,
        Optional<String> directory,
        ByteBuffer input) {
    private static final Pattern VARIABLE_NAME = Pattern.compile("[A-Za-z_][A-Za-z0-9_]*");

    public Launch {
        for (int i = 0; i < command.size(); i++) {
            requirePassable("argument " + i, command.get(i));
        }
        variables.forEach((name, value) -> {
            if (!VARIABLE_NAME.matcher(name).matches()) {
                throw new IllegalArgumentException(Text.quote(name) + " cannot be the name of a variable");
            }
            requirePassable("the variable " + name, value);
        });
        directory.ifPresent(path -> requirePassable("the directory", path));
    }

    private static void requirePassable(String what, String text) {
        if (text.indexOf('\0') >= 0) {
            throw new IllegalArgumentException(what + " has a NUL character, which no program can be given");
        }
        if (!UTF_8.newEncoder().canEncode(text)) {
            throw new IllegalArgumentException(what + " has half of a surrogate pair, which is not text");
        }
    }
}
