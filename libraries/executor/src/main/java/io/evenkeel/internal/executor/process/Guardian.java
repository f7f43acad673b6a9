package io.evenkeel.internal.executor.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends a node's processes when the JVM dies without doing so, and then removes its commands' files. It is a shell that
 * reads a pipe from the JVM, which the kernel closes however the JVM ends. It needs Linux's {@code /proc}. Thread-safe.
 */
final class Guardian implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Guardian.class);

    /**
     * The shell's script. Its arguments are the prefix of the node's process marks, and the path prefix of the
     * directories to remove. Each line of its input adds or removes the id of a session to kill.
     */
    private static final String SCRIPT = """
                trap '' HUP INT QUIT TERM
                mark=$1 leftovers=$2 sessions=' '
                while read -r sign id; do
                  case $sign in
                    +) sessions="$sessions$id " ;;
                    -) sessions="${sessions%% $id *} ${sessions#* $id }" ;;
                  esac
                done
                signal() {
                  name=$1 ids=' '
                  for file in $(grep -lF "$mark" /proc/[0-9]*/environ); do
                    file=${file#/proc/}
                    ids="$ids${file%/*} "
                  done
                  for file in /proc/[0-9]*/stat; do
                    read -r line < "$file" || continue
                    set -- ${line##*) }
                    case $ids in *" ${line%% *} "*) continue ;; esac
                    case $sessions in *" $4 "*) [ "$1" = Z ] || ids="$ids${line%% *} " ;; esac
                  done
                  [ "$ids" != ' ' ] || exit 0
                  kill -s "$name" $ids
                }
                remove() {
                  [ -z "$leftovers" ] || for directory in "$leftovers"*; do
                    [ -O "$directory" ] || continue
                    find "$directory" -type d ! -perm -700 -exec chmod u+rwx {} ';'
                    rm -rf "$directory"
                  done
                }
                trap remove EXIT
                signal TERM
                sleep 1
                for round in 1 2 3 4 5; do signal KILL; done
                """;

    private final List<String> command;
    private final Set<Long> sessions = new HashSet<>();
    private @Nullable Process shell;
    private boolean closed;

    /**
     * The shell is not started until the first process is. {@code detaching} is the command prefix that keeps the shell
     * out of the node's process group.
     */
    Guardian(List<String> detaching, String markPrefix, Optional<Path> leftovers) {
        String pathPrefix = leftovers.map(Path::toString).orElse("");
        command = Stream.concat(
                        detaching.stream(),
                        Stream.of("/bin/sh", "-c", SCRIPT, "evenkeel-guardian", markPrefix, pathPrefix))
                .toList();
    }

    /** It must be called before a process is started, so that none is ever without a guardian. */
    synchronized void ensureRunning() {
        if (closed || !ProcStat.isAvailable() || (shell != null && shell.isAlive())) {
            return;
        }
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().clear();
        builder.environment()
                .put("PATH", "/usr/bin:/bin:" + requireNonNullElse(System.getenv("PATH"), "/usr/local/bin"));
        try {
            shell = builder.start();
            sessions.forEach(session -> tell("+ " + session));
        } catch (IOException e) {
            closed = true;
            LOG.warn(
                    "Commands will run on if this JVM is killed, because their guardian cannot start: {}",
                    e.getMessage());
        }
    }

    synchronized void add(long session) {
        if (sessions.add(session)) {
            tell("+ " + session);
        }
    }

    synchronized void remove(long session) {
        if (sessions.remove(session)) {
            tell("- " + session);
        }
    }

    /** The guardian ends whatever is left, and exits. */
    @Override
    public synchronized void close() {
        closed = true;
        try {
            if (shell != null) {
                shell.getOutputStream().close();
            }
        } catch (IOException e) {
            LOG.debug("The guardian had already gone", e);
        }
    }

    private void tell(String line) {
        try {
            if (shell != null) {
                shell.getOutputStream().write((line + "\n").getBytes(UTF_8));
                shell.getOutputStream().flush();
            }
        } catch (IOException e) {
            LOG.debug("The guardian has gone, and the next process will start another", e);
        }
    }
}
