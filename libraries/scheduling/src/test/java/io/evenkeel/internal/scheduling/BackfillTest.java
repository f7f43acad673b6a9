package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.schemas.Action;
import io.evenkeel.schemas.JobState;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** One core of two is free for ten minutes, after which both are reserved. */
class BackfillTest extends Scenario {
    @BeforeEach
    void reserveTheNode() {
        nodes(2);
        submit(job("first", 10 * MINUTE));
        submit(job("blocker", 20 * SECOND));
        runUntil("blocker", JobState.RUNNING, SECOND);
        submit(job("wide", 2 * SECOND).setCores(2));
    }

    @Test
    void theShortestGoesFirst() {
        submit(job("long", 4 * MINUTE));
        submit(job("short", 5 * SECOND));

        assertThat(nextToStart()).isEqualTo("short");
    }

    @Test
    void itDoesNotPassATaskThatHasWaitedMuchLonger() {
        submit(job("long", 4 * MINUTE));
        pool.run(15 * SECOND);
        submit(job("short", 5 * SECOND));

        assertThat(nextToStart()).isEqualTo("long");
    }

    @Test
    void itDoesNotPassAHigherPriority() {
        submit(job("urgent and wide", 2 * SECOND).setCores(2).setPriority(1));
        submit(job("long", 4 * MINUTE).setPriority(1));
        submit(job("short", 5 * SECOND));

        assertThat(nextToStart()).isEqualTo("long");
    }

    @Test
    void aBatchKeepsItsOwnOrder() {
        submit(job("short", 5 * SECOND).setBatch("b"));
        submit(job("long", 4 * MINUTE).setBatch("b"));

        assertThat(nextToStart()).isEqualTo("long");
    }

    @Test
    void theReservationGoesByArrivalAndShortTasksDoNotDelayIt() {
        submit(job("wide and brief", 2).setCores(2));
        submit("short", 50, job("", 25 * SECOND));

        runUntil("wide", JobState.RUNNING, 10 * MINUTE + 2 * SECOND);
        assertThat(nodesOf("wide and brief")).isEmpty();
    }

    private String nextToStart() {
        pool.runUntil(() -> starts().size() > 2, MINUTE);
        return told(Action.START).get(2);
    }
}
