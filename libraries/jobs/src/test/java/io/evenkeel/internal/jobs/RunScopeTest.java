package io.evenkeel.internal.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RunScopeTest {
    private final List<Job> file = List.of(
            job("a").setBatch("own").build(),
            job("").setAfter(List.of("a", "earlier", "outside")).build());

    @Test
    void idsAndParentsOfTheRunGetItsNameAndApplyingItAgainChangesNothing() {
        List<Job> run = RunScope.apply("mon", file, "mon.earlier"::equals);

        assertThat(run)
                .extracting(job -> job.getId() + job.getAfter())
                .containsExactly("mon.a[]", "mon.job-2[mon.a, mon.earlier, outside]");
        assertThat(run)
                .allMatch(job -> job.getBatch().equals(Optional.of("mon"))
                        && job.getRun().equals(job.getBatch()));
        assertThat(RunScope.apply("mon", run)).isEqualTo(run);
        assertThat(file.get(0).getId()).isEqualTo("a");
    }

    @Test
    void whatCannotBeNamedIsRefusedWithTheJobAndTheCause() {
        assertThatThrownBy(
                        () -> RunScope.apply("mon", List.of(job("x".repeat(198)).build())))
                .hasMessageContaining("with the prefix of run 'mon', field 'id' is longer than the limit");
        assertThatThrownBy(() -> RunScope.apply(
                        "mon", List.of(job("").build(), job("job-1").build())))
                .hasMessage("job 1 has no id and would be named 'job-1', which another job has");
        assertThatThrownBy(() -> RunScope.apply("x".repeat(101), file)).hasMessageContaining("limit of 100");
    }

    private static Job.Builder job(String id) {
        return Job.newBuilder().setId(id).setType("sleep");
    }
}
