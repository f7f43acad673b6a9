package io.evenkeel.internal.simulator.traces;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MalformedFilesTest {
    private static final String SEED = System.getProperty("seed", "19");

    @Test
    void everyReaderReadsOrRefusesADamagedFile(@TempDir Path folder) throws IOException, InterruptedException {
        readInASmallHeap(folder, false);
    }

    @Test
    @Tag("slow")
    void anOversizedFileIsRefusedBeforeItFillsTheHeap(@TempDir Path folder) throws IOException, InterruptedException {
        readInASmallHeap(folder, true);
    }

    private static void readInASmallHeap(Path folder, boolean oversized) throws IOException, InterruptedException {
        Path log = folder.resolve("log");
        Process readers = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx256m",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        MalformedFiles.class.getName(),
                        folder.resolve("input").toString(),
                        SEED,
                        String.valueOf(oversized))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(readers.waitFor(3, TimeUnit.MINUTES))
                    .as("a reader hangs with the seed " + SEED)
                    .isTrue();
            assertThat(readers.exitValue())
                    .as("seed %s: %s", SEED, Files.readString(log))
                    .isZero();
        } finally {
            readers.destroyForcibly();
        }
    }
}
