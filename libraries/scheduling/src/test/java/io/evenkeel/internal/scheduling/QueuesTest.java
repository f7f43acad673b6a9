package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.scheduling.queues.QueueRules;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import java.util.List;
import java.util.Random;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueuesTest extends Scenario {
    @Test
    void aPausedQueueStartsNothingNotEvenWhatWaitedOnANode() {
        nodes(2);
        submit("job", 200, job("", 100));
        pool.run(3 * SECOND);
        set(change().setPaused(true));
        pool.run(SECOND / 2);
        int ended = pool.results().size();
        pool.restartGateway();
        pool.run(3 * SECOND);
        long steps = steps();
        pool.run(10 * SECOND);
        assertThat(List.of((long) pool.results().size(), steps())).containsExactly((long) ended, steps);
        assertThat(recalls()).isNotEmpty();

        set(change().setPaused(false));
        runUntilEnded(200, MINUTE);
        assertThat(pool.state().queues()).isEmpty();
    }

    @Test
    void limitsHoldAcrossAFailoverAndCanBeChanged() {
        nodes(8, 8);
        set(change().setMaxRunning(3));
        submit("job", 100, job("", 2 * SECOND).setCores(2));
        assertThat(mostRunning(3 * SECOND)).isEqualTo(3);
        pool.restartGateway();
        assertThat(mostRunning(3 * SECOND)).isEqualTo(3);

        set(change().setMaxCores(4));
        pool.run(2 * SECOND);
        assertThat(mostRunning(3 * SECOND)).isEqualTo(2);
        set(change().setMaxCores(0).setMaxRunning(0));
        assertThat(mostRunning(3 * SECOND)).isEqualTo(8);
    }

    @Test
    void aJobBeyondItsQueuesLimitByItselfBlocksNobody() {
        nodes(8);
        set(change().setMaxCores(4));
        Job.Builder wide = job("wide", SECOND).setCores(8).setPriority(9);
        submit(wide);
        submit("narrow", 8, job("", SECOND));
        runUntilEnded(8, 3 * SECOND);

        assertThat(nodesOf("wide")).isEmpty();
        assertThat(QueueRules.of(pool.state().queues().get("default"), 1).refusal(wide.build()))
                .contains("by itself it exceeds its queue's limit of 4 cores");
    }

    @ParameterizedTest
    @CsvSource({"memory, 4000", "cores, 4000", "memory, 400", "cores, 400"})
    void dominantSharesSettleAtTheWeights(String heavier, long meanMs) {
        nodes(16, 16, 16, 16);
        set(change().setName(heavier).setWeight(3));
        Random random = new Random(1);
        for (int i = 0; i < 4000; i++) {
            submit(job("m" + i, 0, random.nextLong(meanMs / 2, meanMs * 3 / 2))
                    .setQueue("memory")
                    .setMemoryMb(1024));
            submit(job("c" + i, 0, random.nextLong(meanMs / 2, meanMs * 3 / 2))
                    .setQueue("cores")
                    .setCores(2)
                    .setMemoryMb(512));
        }
        pool.run(20 * meanMs);
        double memory = 0;
        double cores = 0;
        for (int sample = 0; sample < 1000; sample++) {
            pool.run(meanMs / 20);
            memory += running("memory") * 1024.0 / (4 * 8192);
            cores += running("cores") * 2.0 / 64;
        }

        assertThat(heavier.equals("memory") ? memory / cores : cores / memory)
                .isCloseTo(3, Percentage.withPercentage(5));
    }

    private int mostRunning(long millis) {
        int most = 0;
        for (long end = pool.now() + millis; pool.now() < end; pool.run(1)) {
            most = Math.max(most, running("default"));
        }
        return most;
    }

    private void set(QueueEntry.Builder change) {
        pool.write(
                Input.REQUESTS, new Request(RequestKind.QUEUE, change.getName(), change.build(), 0L, null, null, null));
    }

    private static QueueEntry.Builder change() {
        return QueueEntry.newBuilder().setName("default");
    }
}
