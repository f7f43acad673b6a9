package io.evenkeel.internal.guarantees;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.evenkeel.internal.guarantees.OneOwner.Attempt;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** A checker that cannot fail proves nothing. */
class JobCheckersTest {
    private final Attempt first = new Attempt("j", 0, 1);
    private final Attempt second = new Attempt("j", 0, 2);

    @Test
    void aSecondResultAndAForgottenJobAreLosses() {
        NoLoss checker = new NoLoss();
        checker.acknowledged("a");
        checker.acknowledged("b");
        checker.result("a", "succeeded");

        assertThatThrownBy(() -> checker.result("a", "failed")).hasMessageContaining("second result");
        assertThatThrownBy(() -> checker.checkHeld(job -> false)).hasMessageContaining("job b was acknowledged");
    }

    @Test
    void anAttemptStartsOnceAndOnlyOnItsOwnNode() {
        OneOwner checker = new OneOwner();
        checker.assigned(first, "a");
        checker.started(first, "a");

        assertThatThrownBy(() -> checker.started(first, "a")).hasMessageContaining("started twice");
        assertThatThrownBy(() -> checker.started(first, "b")).hasMessageContaining("belongs to a");
        assertThatThrownBy(() -> checker.assigned(second, "b")).hasMessageContaining("had not failed");
    }

    @Test
    void aNodeThatHasLeftFreesOnlyWhatItNeverStarted() {
        OneOwner checker = new OneOwner();
        checker.assigned(first, "a");
        checker.left("a");
        checker.assigned(second, "b");
        checker.started(second, "b");
        checker.left("b");

        assertThatThrownBy(() -> checker.assigned(new Attempt("j", 0, 3), "c")).hasMessageContaining("had not failed");
    }

    @Test
    void aStaleAttemptCannotBeCredited() {
        OneOwner checker = new OneOwner();
        checker.assigned(first, "a");
        checker.lost("a");
        checker.assigned(second, "b");
        checker.ended(first, true);

        assertThatThrownBy(() -> checker.credited(first)).hasMessageContaining("stale");
        assertThatThrownBy(() -> checker.credited(second)).hasMessageContaining("did not succeed");
    }

    @Test
    void oneCoreTooManyIsAnOvercommit() {
        NoOvercommit checker = new NoOvercommit("a", 2, 100, Map.of());
        checker.started(2, 100);
        checker.ended(2, 100);
        checker.started(2, 0);

        assertThatThrownBy(() -> checker.started(1, 0)).hasMessageStartingWith("No overcommit");
    }

    @Test
    void aJobMustEndAndEndAsExpected() {
        Progress checker = new Progress();
        checker.expect("a", "succeeded");

        assertThatThrownBy(checker::check).hasMessageContaining("never ended");
        assertThatThrownBy(() -> checker.result("a", "failed")).hasMessageContaining("should have ended as");
    }

    @Test
    void aTaskMayWaitBesideAnIdleCoreOnlyBriefly() {
        NoIdleWait checker = new NoIdleWait(100);
        Set<NoIdleWait.Match> match = Set.of(new NoIdleWait.Match("j", 0, "a"));
        checker.observe(match, 1, OptionalLong.of(10), 0);
        checker.observe(Set.of(), 1, OptionalLong.of(10), 50);
        checker.observe(match, 1, OptionalLong.of(10), 60);
        checker.observe(match, 1, OptionalLong.of(10), 160);
        assertThatThrownBy(() -> checker.observe(match, 1, OptionalLong.of(10), 161))
                .hasMessageContaining("101 ms beside an idle core of a");

        checker.observe(match, 1, OptionalLong.of(40), 180);
        assertThatThrownBy(() -> checker.observe(match, 1, OptionalLong.of(40), 181))
                .hasMessageContaining("121 ms");

        checker.observe(match, 7, OptionalLong.empty(), 1000);
        assertThatThrownBy(() -> checker.observe(match, 8, OptionalLong.empty(), 1001))
                .hasMessageContaining("7 steps");
    }

    @Test
    void aDeviceIsGivenOutOnlyOnceAndOnlyIfItExists() {
        NoOvercommit checker = new NoOvercommit("a", 2, 100, Map.of("gpu", 1));
        Map<String, Double> half = Map.of("gpu", 0.5);
        Map<String, List<Integer>> unit = Map.of("gpu", List.of(0));
        checker.took(half, unit);
        checker.took(half, unit);
        checker.released(half, unit);
        checker.took(half, unit);
        assertThatThrownBy(() -> checker.took(half, unit)).hasMessageContaining("1.5 of unit 0");
        assertThatThrownBy(() -> checker.took(half, Map.of("gpu", List.of(1)))).hasMessageContaining("unit 1");
        assertThatThrownBy(() -> checker.took(half, Map.of())).hasMessageContaining("gave the units []");
    }

    @Test
    void aJobStartsOnlyAfterItsTimeAndItsParents() {
        Precedence checker = new Precedence();
        checker.submitted("child", new Precedence.Condition(List.of("parent"), "succeeded", 10));
        checker.submitted("rescue", new Precedence.Condition(List.of("parent"), "failed", 0));
        assertThatThrownBy(() -> checker.started("child", 10)).hasMessageContaining("child started at 10");
        assertThatThrownBy(() -> checker.passedOver("rescue")).hasMessageContaining("rescue was cancelled");
        checker.result("parent", "succeeded");
        checker.started("child", 10);
        checker.passedOver("rescue");
        assertThatThrownBy(() -> checker.started("child", 9)).hasMessageContaining("child started at 9");
        assertThatThrownBy(() -> checker.started("rescue", 10)).hasMessageContaining("rescue started");
        assertThatThrownBy(() -> checker.passedOver("child")).hasMessageContaining("child was cancelled");
    }

    @Test
    void aCleanUpMayNotStartWhileAnAncestorRuns() {
        Precedence checker = new Precedence();
        checker.submitted("slow", new Precedence.Condition(List.of(), "succeeded", 0));
        checker.submitted("merge", new Precedence.Condition(List.of("slow"), "succeeded", 0));
        checker.submitted("tidy", new Precedence.Condition(List.of("merge"), "ended", 0));
        checker.handlerCalled("slow", "node");
        checker.result("merge", "cancelled");
        assertThatThrownBy(() -> checker.started("tidy", 0)).hasMessageContaining("before its ancestor slow");
        checker.result("slow", "cancelled");
        assertThatThrownBy(() -> checker.started("tidy", 0)).hasMessageContaining("before its ancestor slow");
        checker.handlerReturned("slow", "node");
        checker.started("tidy", 0);
    }

    @Test
    void aParentThatIsSubmittedAfterItsChildHasEndedHoldsUpNoCleanUp() {
        Precedence checker = new Precedence();
        checker.submitted("merge", new Precedence.Condition(List.of("early", "late"), "succeeded", 0));
        checker.submitted("tidy", new Precedence.Condition(List.of("merge"), "ended", 0));
        checker.submitted("early", new Precedence.Condition(List.of(), "succeeded", 0));
        checker.result("merge", "cancelled");
        checker.submitted("late", new Precedence.Condition(List.of(), "succeeded", 0));

        assertThatThrownBy(() -> checker.started("tidy", 0)).hasMessageContaining("before its ancestor early");
        checker.result("early", "failed");
        checker.started("tidy", 0);
    }

    @Test
    void aJobMayNotPassAnotherWithItsKey() {
        KeyOrder checker = new KeyOrder();
        checker.arrived("a", "k");
        checker.arrived("b", "k");
        checker.arrived("a", "k");
        checker.arrived("c", "other");
        checker.started("c");
        checker.started("a");
        assertThatThrownBy(() -> checker.started("b")).hasMessageContaining("b started ahead of a");
        checker.ended("a");
        checker.started("b");
    }

    @Test
    void aJobMayFollowAStoredSuccessOnlyOnTheSameNode() {
        KeyOrder checker = new KeyOrder();
        List.of("a", "b", "c").forEach(job -> checker.arrived(job, "k"));
        checker.succeeded("a", "here");
        checker.started("b", "here");

        assertThatThrownBy(() -> checker.started("b", "there")).hasMessageContaining("b started ahead of a");
        assertThatThrownBy(() -> checker.started("c", "here")).hasMessageContaining("c started ahead of b");
    }

    @Test
    void aGatewayHoldsNeitherMoreNorLessThanIsCommitted() {
        OneState.check(Set.of("a"), Set.of("a"));

        assertThatThrownBy(() -> OneState.check(Set.of("a", "b"), Set.of("a"))).hasMessageContaining("has b");
        assertThatThrownBy(() -> OneState.check(Set.of(), Set.of("a"))).hasMessageContaining("lacks a");
    }

    @Test
    void aGangStartsAndSucceedsInOneAttempt() {
        WholeGangs checker = new WholeGangs();
        checker.ready(first);
        checker.ready(new Attempt("j", 1, 2));
        assertThatThrownBy(() -> checker.started(first, 2)).hasMessageContaining("1 of its gang's 2 tasks");
        checker.ready(second);
        checker.started(second, 2);
        checker.succeeded("j", List.of(2, 2));
        assertThatThrownBy(() -> checker.succeeded("j", List.of(1, 2))).hasMessageContaining("attempts [1, 2]");
    }

    @Test
    void aQueueStaysWithinItsLimitsAndGetsNothingWhilePaused() {
        QueueLimits checker = new QueueLimits();
        checker.set("q", new QueueLimits.Limits(false, 1, 4));
        checker.assigned(new Attempt("elsewhere", 0, 1), "other", 9);
        checker.assigned(first, "q", 1);
        assertThatThrownBy(() -> checker.assigned(second, "q", 1)).hasMessageContaining("2 tasks");
        checker.left(first);
        checker.assigned(second, "q", 4);
        assertThatThrownBy(() -> checker.assigned(second, "q", 5)).hasMessageContaining("5 cores");
        checker.set("q", new QueueLimits.Limits(true, 0, 0));
        assertThatThrownBy(() -> checker.assigned(second, "q", 1)).hasMessageContaining("paused=true");
    }
}
