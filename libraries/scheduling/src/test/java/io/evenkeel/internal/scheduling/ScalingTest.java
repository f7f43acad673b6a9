package io.evenkeel.internal.scheduling;

import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.jobs.feeds.WorkCurve;
import io.evenkeel.internal.scheduling.scale.FeedLoad;
import io.evenkeel.internal.scheduling.scale.Scale;
import io.evenkeel.internal.scheduling.scale.Scaler;
import io.evenkeel.internal.scheduling.state.Input;
import io.evenkeel.internal.schemas.FeedSpec;
import io.evenkeel.internal.schemas.HolderReport;
import io.evenkeel.internal.schemas.QueueEntry;
import io.evenkeel.internal.schemas.Request;
import io.evenkeel.internal.schemas.RequestKind;
import io.evenkeel.placement.Placement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The cores that a pool asks for, to clear its work in 30 s. */
class ScalingTest extends Scenario {
    private final Scaler scaler = new Scaler(Placement.LEAST_FILLED, Scaler.DEFAULT_TIME);
    private List<FeedLoad> feeds = List.of();

    @Test
    void itAsksForTheWorkOverTheTimeAndForOneCoreForEachLongTask() {
        nodes(4);
        submit("short", 600, job("", SECOND));
        assertThat(after(1).coresWanted()).isEqualTo(20);

        submit("long", 10, job("", HOUR).setKind("long").setCores(2));
        Scale scale = after(1);
        assertThat(scale.coresWanted()).isEqualTo(40);
        assertThat(scale.nodesWanted()).isEqualTo(10);
        assertThat(scale.cores()).isEqualTo(4);
    }

    @Test
    void workThatMoreNodesWouldNotHelpIsLeftOut() {
        nodes(4);
        change(new QueueEntry("paused", true, null, null, null, null));
        submit("paused", 100, job("", HOUR).setQueue("paused"));
        submit("timed", 100, job("", HOUR).setDelay(HOUR));
        submit("child", 100, job("", HOUR).setAfter(List.of("timed0")));
        submit("unfit", 100, job("", HOUR).setRequires(Map.of("zone", "mars")));
        submit(job("head", HOUR).setOrderKey("stuck").setDelay(HOUR));
        submit("behind", 100, job("", HOUR).setOrderKey("stuck"));
        assertThat(after(1).coresWanted()).isZero();

        submit("keyed", 500, job("", SECOND).setOrderKey("one"));
        assertThat(after(2).coresWanted()).isOne();

        change(new QueueEntry("capped", null, null, 2, null, null));
        submit("capped", 100, job("", HOUR).setKind("long").setQueue("capped"));
        assertThat(after(2).coresWanted()).isEqualTo(3);

        change(new QueueEntry("rated", null, null, null, null, 2.0));
        submit("rated", 5000, job("", 2 * SECOND).setKind("rated").setQueue("rated"));
        assertThat(after(2).coresWanted()).isBetween(7, 8);
    }

    @Test
    void aGangThatIsLargerThanThePoolAndTasksThatNeedMemoryAskForTheirNodes() {
        nodes(4);
        submit(job("gang", SECOND).setGang(true).setTasks(12));
        assertThat(after(1).nodesWanted()).isEqualTo(3);

        submit("large", 20, job("", HOUR).setKind("large").setMemoryMb(4096));
        assertThat(after(1).nodesWanted()).isBetween(10, 11);
    }

    @Test
    void tasksOfUnknownLengthAskForMoreAsTheyAge() {
        nodes(2);
        submit("unknown", 60, job("", 0, HOUR));

        assertThat(after(1).coresWanted()).isLessThan(6);
        assertThat(after(31).coresWanted()).isEqualTo(60);
    }

    @Test
    void aPoolWithoutNodesAsksForOneOnlyForWorkThatItsLastNodesCouldRun() {
        SleepingNode node = nodes(4).get(0);
        after(1);
        node.kill();
        submit(job("unfit", SECOND).setCores(64));
        assertThat(after(5).nodesWanted()).isZero();

        submit(job("fit", 10));
        assertThat(after(1).nodesWanted()).isOne();
    }

    @Test
    void aDirectFeedCountsEachKeyForOneCoreAtMostAndKeepsToItsRates() {
        WorkCurve curve = new WorkCurve();
        curve.addKey(HOUR);
        IntStream.range(0, 90).forEach(key -> curve.addKey(10 * SECOND));
        HolderReport report = new HolderReport();
        report.setWorkMs(curve.points());
        report.setMeanMs(100);
        FeedSpec.Builder feed = FeedSpec.newBuilder()
                .setTopic("t")
                .setGroup("g")
                .setTemplate(job("", 0).build());
        nodes(4);

        assertThat(neededBy(new FeedLoad(feed.build(), false, 1, List.of(report))))
                .isEqualTo(31);
        assertThat(neededBy(new FeedLoad(feed.build(), true, 1, List.of(report))))
                .isZero();
        assertThat(neededBy(new FeedLoad(feed.setKeyRate(1).build(), false, 1, List.of(report))))
                .isEqualTo(10);
        assertThat(neededBy(new FeedLoad(feed.setRate(50).build(), false, 1, List.of(report))))
                .isEqualTo(5);
    }

    /** An autoscaler follows the signal with nodes of 2 cores, under random arrivals that keep 9 cores busy. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void underASteadyLoadAPoolThatFollowsItSettlesAndAfterwardsShrinksToNothing(long seed) {
        Random random = new Random(seed);
        Deque<String> working = new ArrayDeque<>();
        List<Integer> sizes = new ArrayList<>();
        for (int second = 0; second < 480; second++) {
            submit("j" + second + ".", second < 400 ? random.nextInt(19) : 0, job("", 0, random.nextLong(2000)));
            int wanted = after(1).nodesWanted();
            while (working.size() < wanted) {
                working.push("n" + second + "." + working.size());
                node(working.element(), 2);
            }
            while (working.size() > wanted) {
                pool.request(RequestKind.DRAIN, working.pop());
            }
            sizes.add(wanted);
        }

        assertThat(IntStream.range(200, 400)
                        .filter(second -> !sizes.get(second).equals(sizes.get(second - 1)))
                        .count())
                .as("changes in %s", sizes)
                .isLessThan(3);
        assertThat(sizes.get(399)).isBetween(5, 7);
        assertThat(sizes.get(479)).isZero();
    }

    private int neededBy(FeedLoad feed) {
        feeds = List.of(feed);
        return after(1).coresNeeded();
    }

    private Scale after(int seconds) {
        Scale scale = null;
        for (int second = 0; second < seconds; second++) {
            pool.run(SECOND);
            scale = scaler.observe(pool.state(), pool.members(), feeds, pool.now());
        }
        return scale;
    }

    private void change(QueueEntry queue) {
        pool.write(Input.REQUESTS, new Request(RequestKind.QUEUE, queue.getName(), queue, 0L, null, null, null));
    }
}
