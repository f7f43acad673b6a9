package io.evenkeel.internal.embedded;

import io.evenkeel.messaging.EvenkeelException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.apache.kafka.common.utils.Utils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A broker's directory, locked so that no other process can use it. Kafka's own files lie in its subdirectory
 * {@code kafka}.
 */
final class DataDirectory implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(DataDirectory.class);

    private final Path root;
    private final FileChannel lockFile;
    private final boolean temporary;

    private DataDirectory(Path root, boolean temporary) throws IOException {
        this.root = root.toAbsolutePath();
        this.temporary = temporary;
        Files.createDirectories(logs());
        lockFile = FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (!tryLock(lockFile)) {
            lockFile.close();
            throw new EvenkeelException("the data directory " + root + " is in use by another process");
        }
    }

    static DataDirectory lock(Path root) {
        if (root.toAbsolutePath().toString().contains(",")) {
            throw new IllegalArgumentException(root + ": Kafka cannot use a directory with a comma in its path");
        }
        try {
            return new DataDirectory(root, false);
        } catch (IOException e) {
            throw new IllegalArgumentException(root + ": cannot be used as a data directory: " + e.getMessage(), e);
        }
    }

    static DataDirectory temporary() {
        try {
            return new DataDirectory(Files.createTempDirectory("evenkeel-"), true);
        } catch (IOException e) {
            throw new EvenkeelException("cannot make a temporary directory: " + e.getMessage(), e);
        }
    }

    private static boolean tryLock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException heldInThisProcess) {
            return false;
        }
    }

    Path logs() {
        return root.resolve("kafka");
    }

    @Override
    public void close() {
        try {
            lockFile.close();
            if (temporary) {
                Utils.delete(root.toFile());
            }
        } catch (IOException e) {
            LOG.warn("Could not clean up {}: {}", root, e.getMessage());
        }
    }
}
