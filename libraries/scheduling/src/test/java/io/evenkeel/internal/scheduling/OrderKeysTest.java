package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.schemas.Job;
import io.evenkeel.schemas.JobResult;
import io.evenkeel.schemas.JobState;
import java.util.List;
import org.junit.jupiter.api.Test;

class OrderKeysTest extends Scenario {
    @Test
    void aKeysJobsRunInOrderThroughRetriesAndAFailoverAndHoldUpNoOtherKey() {
        nodes(4, 4);
        submit(keyed("flaky", "slow").setPayload("2"));
        submit(keyed("urgent", "slow").setPriority(9));
        submit(keyed("doomed", "slow").setPayload("9").setMaxAttempts(1));
        submit(keyed("last", "slow"));
        submit("other", 5, keyed("", "quick"));
        runUntilEnded(5, 2 * SECOND);
        pool.restartGateway();
        runUntilEnded(9, MINUTE);

        assertThat(pool.results())
                .extracting(JobResult::getId)
                .containsExactly("other0", "other1", "other2", "other3", "other4", "flaky", "urgent", "doomed", "last");
    }

    @Test
    void cancellingAJobInTheMiddleReleasesNothing() {
        nodes(4);
        submit(keyed("first", "k").setCost(10 * SECOND));
        submit(keyed("second", "k"));
        submit(keyed("third", "k"));
        pool.run(SECOND);
        pool.request(RequestKind.CANCEL, "second");
        runUntilEnded(3, MINUTE);

        assertThat(pool.results()).extracting(JobResult::getId).containsExactly("second", "first", "third");
    }

    @Test
    void aChildAheadOfItsParentUnderOneKeyIsACycle() {
        nodes(1);
        submit(keyed("child", "k").setAfter(List.of("parent")));
        submit(keyed("parent", "k"));
        runUntil("parent", JobState.SUCCEEDED, MINUTE);

        assertThat(result("child").getReason()).contains("it comes after 'parent' in a cycle");
    }

    private static Job.Builder keyed(String id, String key) {
        return job(id, 50).setOrderKey(key);
    }
}
