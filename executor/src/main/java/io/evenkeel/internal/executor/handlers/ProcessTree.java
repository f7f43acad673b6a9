package io.evenkeel.internal.executor.handlers;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A process and all that it starts. A process whose parent has exited is no longer anybody's descendant, so on Linux
 * the tree is also known by a variable that its members inherit.
 */
final class ProcessTree {
    private static final String MARK_VARIABLE = "EVENKEEL_PROCESS_TREE";

    /** A process may fork while it is being killed, so the search is repeated until it finds nothing. */
    private static final int MAX_SWEEPS = 20;

    private static final long EXIT_WAIT_SECONDS = 5;

    private final Process root;
    private final String mark;

    private ProcessTree(Process root, String mark) {
        this.root = root;
        this.mark = mark;
    }

    static ProcessTree start(ProcessBuilder builder) throws IOException {
        String mark = UUID.randomUUID().toString();
        builder.environment().put(MARK_VARIABLE, mark);
        return new ProcessTree(builder.start(), mark);
    }

    Process root() {
        return root;
    }

    void kill() throws InterruptedException {
        List<ProcessHandle> found = Stream.concat(
                        Stream.of(root.toHandle()), root.isAlive() ? root.descendants() : Stream.empty())
                .toList();
        for (int sweep = 0; sweep < MAX_SWEEPS && !found.isEmpty(); sweep++) {
            found.forEach(ProcessHandle::destroyForcibly);
            found = ProcessHandle.allProcesses().filter(this::isMarked).toList();
        }
        root.waitFor(EXIT_WAIT_SECONDS, TimeUnit.SECONDS);
    }

    private boolean isMarked(ProcessHandle process) {
        try {
            byte[] environment = Files.readAllBytes(Path.of("/proc", String.valueOf(process.pid()), "environ"));
            return new String(environment, StandardCharsets.ISO_8859_1).contains(MARK_VARIABLE + "=" + mark);
        } catch (IOException goneOrNotOurs) {
            return false;
        }
    }
}
