package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobState;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ResourcesTest extends Scenario {
    @Test
    void twoHalvesShareOneDeviceBeforeASecondIsOpened() {
        SleepingNode first = gpuNode("a", 8, 2);
        gpuNode("b", 8, 2);
        submit(gpus("half", 0.5, HOUR));
        runUntil("half", JobState.RUNNING, MINUTE);
        submit(gpus("other half", 0.5, HOUR));
        submit(gpus("whole", 1, HOUR));
        submit(gpus("pair", 2, HOUR));
        pool.run(SECOND);

        assertThat(running("default")).isEqualTo(4);
        assertThat(Stream.of("half", "other half", "whole").map(first::gpusOf))
                .containsExactly(List.of(0), List.of(0), List.of(1));
    }

    @Test
    void fractionsThatAddUpToADeviceAreNotOne() {
        gpuNode("a", 8, 2);
        submit("most", 2, gpus("", 0.6, 10 * SECOND));
        submit(gpus("half", 0.5, SECOND));
        pool.run(9 * SECOND);
        assertThat(nodesOf("half")).isEmpty();

        runUntil("half", JobState.SUCCEEDED, 5 * SECOND);
    }

    @Test
    void aDeviceIsNotReusedUntilWhatHeldItHasStopped() {
        gpuNode("a", 4, 1).setStoppingMs(8 * SECOND);
        submit(gpus("stubborn", 1, HOUR));
        submit(gpus("next", 1, HOUR));
        runUntil("stubborn", JobState.RUNNING, MINUTE);
        pool.request(RequestKind.CANCEL, "stubborn");
        pool.run(7 * SECOND);
        assertThat(running("default")).isZero();

        runUntil("next", JobState.RUNNING, 3 * SECOND);
    }

    @Test
    void cpuJobsDoNotStrandIdleGpus() {
        gpuNode("gpu", 8, 2);
        node("plain", 4);
        pool.run(2 * SECOND);
        submit("cpu", 50, job("", HOUR).setMemoryMb(1000));
        pool.run(5 * SECOND);
        assertThat(running("default")).isEqualTo(10);

        submit("late", 2, gpus("", 1, HOUR).setMemoryMb(1000));
        pool.run(SECOND);
        assertThat(List.of(state("late0"), state("late1"))).containsOnly(JobState.RUNNING);
    }

    @Test
    void cpuJobsJoinTheGpuNodeThatIsInUseAndLeaveTheOtherWhole() {
        gpuNode("a", 8, 2);
        gpuNode("b", 8, 2);
        submit(gpus("one", 1, HOUR));
        runUntil("one", JobState.RUNNING, MINUTE);
        submit(job("cpu", HOUR));
        runUntil("cpu", JobState.RUNNING, MINUTE);

        submit(gpus("whole", 2, HOUR).setCores(8));
        runUntil("whole", JobState.RUNNING, MINUTE);
    }

    @Test
    void aLongGpuJobJoinsTheNodeThatWillBeBusyAnyway() {
        gpuNode("a", 8, 4);
        gpuNode("b", 8, 4);
        submit(gpus("brief", 3, MINUTE));
        runUntil("brief", JobState.RUNNING, SECOND);
        submit(gpus("long", 2, 2 * HOUR));
        runUntil("long", JobState.RUNNING, SECOND);
        submit(gpus("also long", 1, HOUR));
        runUntil("also long", JobState.RUNNING, SECOND);

        submit(gpus("whole", 4, HOUR));
        runUntil("whole", JobState.RUNNING, 2 * MINUTE);
    }

    @Test
    void aCpuJobAsWideAsAGpuNodeStillRuns() {
        gpuNode("gpu", 8, 2);
        submit("narrow", 20, job("", SECOND).setQueue("other"));
        submit(job("wide", 8 * SECOND).setCores(8));

        runUntil("wide", JobState.SUCCEEDED, 6 * SECOND);
    }

    @Test
    void aStreamOfSmallGpuJobsDoesNotStarveALargeOne() {
        gpuNode("a", 16, 4);
        IntStream.range(0, 4).forEach(i -> submit(gpus("first" + i, 1, (i + 1) * SECOND)));
        pool.run(SECOND / 2);
        submit(gpus("large", 4, SECOND));
        submit("small", 100, gpus("", 1, 3 * SECOND));

        runUntil("large", JobState.SUCCEEDED, 8 * SECOND);
    }

    @Test
    void aNodeThatKnowsNoneOfThisGetsNoneOfIt() {
        pool.startNode("old", executor("old", 4).setRecalls(false).setHost(null).build());
        submit(gpus("gpu", 1, 1));
        submit(job("gang", 1).setTasks(2).setGang(true));
        submit(job("preemptible", 1).setPreemptible(true));
        submit(job("plain", 1));
        pool.run(10 * SECOND);

        assertThat(told(Action.START)).containsExactly("plain");
    }

    private SleepingNode gpuNode(String id, int cores, int gpus) {
        SleepingNode node = pool.startNode(
                id, executor(id, cores).setResources(Map.of("gpu", gpus)).build());
        pool.run(2 * SECOND);
        return node;
    }

    private static Job.Builder gpus(String id, double count, long cost) {
        return job(id, cost).setResources(Map.of("gpu", count));
    }
}
