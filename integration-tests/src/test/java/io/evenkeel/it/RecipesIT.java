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
    private static final String RECIPES = "docs/guides/recipes.md";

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
        assertThat(follow("README.md", "Run your first jobs", folder)).contains("Hello\n", "2 succeeded", "World\n");
    }

    @Test
    void aPipelineIsCorrectedResumedAndScheduled(@TempDir Path folder) throws IOException {
        assertThat(follow(RECIPES, "A nightly pipeline", folder))
                .contains("--lenght", "trial.split has changed in args", "8 succeeded, 0 failed", "Its next times are")
                .containsPattern("nightly +30 2 \\* \\* \\* +Europe/Berlin");
    }

    @Test
    void theResultsOfASweepAreCollected(@TempDir Path folder) throws IOException {
        follow(RECIPES, "A parameter sweep", folder);

        assertThat(folder.resolve("results.csv")).hasContent("0.1,0.04\n0.3,0\n0.6,0.09\n");
    }

    private String follow(String page, String heading, Path folder) throws IOException {
        try (Guide guide = new Guide(page, folder)) {
            return guide.with("EVENKEEL_URL", test.api.url()).follow(heading);
        }
    }
}
