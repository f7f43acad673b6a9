package io.evenkeel.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Follows the README's first jobs, and {@code docs/guides/recipes.md}. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RecipesIT {
    private final Guide recipes = Guide.of("docs/guides/recipes.md");
    private final TestPool test = new TestPool();

    @BeforeAll
    void addNode() {
        test.add("node-1", worker -> worker.cores(4).allowCommand("sh").allowCommand("echo"));
    }

    @AfterAll
    void close() {
        test.close();
    }

    @Test
    void theReadmesFirstJobsRun(@TempDir Path folder) throws IOException {
        assertThat(Guide.of("README.md").follow("Run your first jobs", folder, test.api.url()))
                .contains("Hello\n", "2 succeeded", "World\n");
    }

    @Test
    void aPipelineIsCorrectedResumedAndScheduled(@TempDir Path folder) throws IOException {
        assertThat(recipes.follow("A nightly pipeline", folder, test.api.url()))
                .contains("--lenght", "trial.split has changed in args", "8 succeeded, 0 failed", "Its next times are")
                .containsPattern("nightly +30 2 \\* \\* \\* +Europe/Berlin");
    }

    @Test
    void theResultsOfASweepAreCollected(@TempDir Path folder) throws IOException {
        recipes.follow("A parameter sweep", folder, test.api.url());

        assertThat(folder.resolve("results.csv")).hasContent("0.1,0.04\n0.3,0\n0.6,0.09\n");
    }
}
