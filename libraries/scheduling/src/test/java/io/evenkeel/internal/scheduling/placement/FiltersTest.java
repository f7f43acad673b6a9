package io.evenkeel.internal.scheduling.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.state.Needs;
import io.evenkeel.internal.schemas.ExecutorInfo;
import io.evenkeel.schemas.Job;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class FiltersTest {
    @Test
    void aCommandWithFilesOrARunWaitsForANodeThatKnowsThem() {
        ExecutorInfo.Builder node =
                ExecutorInfo.newBuilder().setCores(1).setSpeed(1).setMemoryMb(1);
        ExecutorInfo old = node.build();
        ExecutorInfo current = node.setPipelines(true).build();

        for (Job.Builder job : List.of(
                command().setFiles(Map.of("f", ByteBuffer.allocate(0))),
                command().setRun("nightly"),
                command().setScheduledAt(1L))) {
            assertThat(refusal(job, old).orElseThrow()).startsWith("too old a release");
            assertThat(refusal(job, current)).isEmpty();
        }
        assertThat(refusal(command(), old)).isEmpty();
        assertThat(refusal(command().setType("sleep").setRun("nightly"), old)).isEmpty();
    }

    private static Optional<String> refusal(Job.Builder job, ExecutorInfo node) {
        return Filters.release(Needs.of(job.build(), List.of()), node);
    }

    private static Job.Builder command() {
        return Job.newBuilder().setType("command").setArgs(List.of("sh"));
    }
}
