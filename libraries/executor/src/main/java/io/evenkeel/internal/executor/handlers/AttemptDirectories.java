package io.evenkeel.internal.executor.handlers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import io.evenkeel.internal.jobs.ShippedFiles;
import io.evenkeel.internal.text.Text;
import io.evenkeel.schemas.Job;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each attempt that has files a directory of its own, and removes it afterwards. Thread-safe.
 *
 * <p>That directory lies within a private one, beside a file on which the node holds a lock. The system releases the
 * lock however the node ends, so a node that starts can tell what was abandoned from what another node is using.
 */
public final class AttemptDirectories {
    private static final Logger LOG = LoggerFactory.getLogger(AttemptDirectories.class);
    private static final String PREFIX = ".evenkeel-files-";
    private static final String LOCK = "lock";

    /**
     * The prefix of this JVM's directories, which it must never probe for abandonment: a process loses its lock on a
     * file when it closes any channel to that file.
     */
    private static final String PREFIX_OF_THIS_JVM = PREFIX + randomName() + "-";

    /** One attempt's files. Closing it removes them, with all that the command has left among them. */
    record Directory(Path path, Path outer, FileChannel lock) implements AutoCloseable {
        @Override
        public void close() {
            try (lock) {
                remove(outer);
            } catch (IOException e) {
                LOG.warn("The files of an attempt could not be removed from {}: {}", outer, printable(e));
            }
        }
    }

    private final Path parent;
    private final String prefix = PREFIX_OF_THIS_JVM + randomName() + "-";
    private final boolean forAnyUser;

    /**
     * @param workDir where they are made, if the node may write there, and otherwise among its temporary files
     * @param forAnyUser whether a command may run as another user, who then gets in by knowing the directory's name
     */
    public AttemptDirectories(Optional<Path> workDir, boolean forAnyUser) {
        parent = workDir.filter(Files::isWritable)
                .orElseGet(() -> Path.of(System.getProperty("java.io.tmpdir")))
                .toAbsolutePath();
        this.forAnyUser = forAnyUser;
    }

    /** The common prefix of the paths of all directories that this object creates. */
    public Path pathPrefix() {
        return parent.resolve(prefix);
    }

    /** Removes the directories of this user's nodes that have died. */
    public void removeAbandoned() {
        try {
            for (Path outer : list(parent, PREFIX + "*")) {
                if (!outer.getFileName().toString().startsWith(PREFIX_OF_THIS_JVM)) {
                    removeIfAbandoned(outer);
                }
            }
        } catch (IOException e) {
            LOG.warn("Files that earlier nodes left in {} could not be looked for: {}", parent, printable(e));
        }
    }

    /**
     * Writes the job's files, none of them executable. Returns null if it has none.
     *
     * @throws IllegalArgumentException if they break the rules, for a node does not rely on a gateway for its safety
     */
    @Nullable
    Directory create(Job job) throws IOException {
        ShippedFiles.check(job);
        if (ShippedFiles.names(job).isEmpty()) {
            return null;
        }
        Directory directory = null;
        try {
            directory = claim(Files.createTempDirectory(parent, prefix));
            fill(directory, job);
            return directory;
        } catch (IOException | InvalidPathException e) {
            if (directory != null) {
                directory.close();
            }
            throw new IOException("its files could not be written in " + parent + ": " + printable(e), e);
        }
    }

    private static Directory claim(Path outer) throws IOException {
        return new Directory(
                outer.resolve(randomName()), outer, FileChannel.open(outer.resolve(LOCK), CREATE_NEW, WRITE));
    }

    private void fill(Directory directory, Job job) throws IOException {
        // The lock file is empty until it is locked, which keeps other nodes from taking it for an abandoned one.
        directory.lock().lock();
        directory.lock().write(UTF_8.encode(ProcessHandle.current().pid() + "\n"));
        for (String name : ShippedFiles.names(job)) {
            Path file = directory.path().resolve(name);
            Files.createDirectories(file.getParent());
            Files.write(file, Buffers.bytesOf(requireNonNull(job.getFiles().get(name))), CREATE_NEW);
        }
        if (forAnyUser) {
            permit(directory.outer(), "rwx--x--x");
            try (Stream<Path> all = Files.walk(directory.path())) {
                for (Path path : all.toList()) {
                    permit(path, Files.isDirectory(path) ? "rwxrwxrwx" : "rw-rw-rw-");
                }
            }
        }
    }

    private void removeIfAbandoned(Path outer) {
        Path lockFile = outer.resolve(LOCK);
        try {
            if (Files.isDirectory(outer, NOFOLLOW_LINKS)
                    && Files.isRegularFile(lockFile, NOFOLLOW_LINKS)
                    && Files.size(lockFile) > 0
                    && Files.getOwner(outer, NOFOLLOW_LINKS).equals(thisUser())) {
                try (FileChannel lock = FileChannel.open(lockFile, WRITE)) {
                    if (lock.tryLock() != null) {
                        remove(outer);
                    }
                }
            }
        } catch (NoSuchFileException | OverlappingFileLockException e) {
            LOG.debug("Another node has removed {}, or is doing so", outer);
        } catch (IOException e) {
            LOG.warn("The files that an earlier node left in {} could not be removed: {}", outer, printable(e));
        }
    }

    /** In a container the user may have no name, so it is found as the owner of a new file. */
    private UserPrincipal thisUser() throws IOException {
        Path probe = Files.createTempFile(parent, prefix, "");
        try {
            return Files.getOwner(probe);
        } finally {
            Files.delete(probe);
        }
    }

    /**
     * Deletes a directory tree without following links. Each subdirectory is moved to the top before it is emptied, so
     * that no path grows too long for the system. The lock file goes last, so that the next node can finish a removal
     * that was cut short.
     */
    private static void remove(Path outer) throws IOException {
        if (!Files.isDirectory(outer, NOFOLLOW_LINKS)) {
            Files.deleteIfExists(outer);
            return;
        }
        permit(outer, "rwx------");
        Deque<Path> due = new ArrayDeque<>(list(outer, "*"));
        if (due.remove(outer.resolve(LOCK))) {
            due.addLast(outer.resolve(LOCK));
        }
        for (Path path = due.poll(); path != null; path = due.poll()) {
            if (unlockIfDirectory(path)) {
                for (Path entry : list(path, "*")) {
                    if (unlockIfDirectory(entry)) {
                        due.push(Files.move(entry, outer.resolve(randomName()), StandardCopyOption.ATOMIC_MOVE));
                    } else {
                        Files.delete(entry);
                    }
                }
            }
            Files.delete(path);
        }
        Files.delete(outer);
    }

    private static boolean unlockIfDirectory(Path path) throws IOException {
        boolean isDirectory = Files.isDirectory(path, NOFOLLOW_LINKS);
        if (isDirectory && !(Files.isReadable(path) && Files.isWritable(path) && Files.isExecutable(path))) {
            permit(path, "rwx------");
        }
        return isDirectory;
    }

    private static void permit(Path path, String permissions) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (view != null) {
            view.setPermissions(PosixFilePermissions.fromString(permissions));
        }
    }

    private static List<Path> list(Path directory, String glob) throws IOException {
        List<Path> entries = new ArrayList<>();
        try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory, glob)) {
            stream.forEach(entries::add);
        } catch (DirectoryIteratorException e) {
            throw new IOException(e);
        }
        return entries;
    }

    private static String randomName() {
        return Long.toUnsignedString(UUID.randomUUID().getLeastSignificantBits(), Character.MAX_RADIX);
    }

    /** Describes the exception in printable characters, since its message may contain a file name that a job chose. */
    private static String printable(Exception e) {
        return Text.printable(e.getClass().getSimpleName() + ": " + e.getMessage());
    }
}
