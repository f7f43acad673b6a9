package io.evenkeel.internal.jobs.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.evenkeel.internal.schemas.OpenLine;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SlotsTest {
    /** Stored progress names its lines by these numbers. */
    @Test
    void theHashesNeverChange() {
        assertThat(Slots.lineOfKey("123456789".getBytes(UTF_8))).isEqualTo(0xac7081cc);
        assertThat(Slots.lineOfOffset(1)).isEqualTo(0x514e28b7);
    }

    @Test
    void likeKeysAndConsecutiveOffsetsSpreadOverAllSlots() {
        for (IntUnaryOperator line : List.<IntUnaryOperator>of(
                number -> Slots.lineOfKey(("key" + number).getBytes(UTF_8)), Slots::lineOfOffset)) {
            assertThat(IntStream.range(0, 100 * Slots.COUNT)
                            .map(line)
                            .boxed()
                            .collect(groupingBy(Slots::slotOf, Collectors.counting()))
                            .values())
                    .hasSize(Slots.COUNT)
                    .allMatch(count -> count > 60 && count < 140);
        }
    }

    @Test
    void progressSurvivesPackingAndBoundsChangeOnlyWhatLiesBeyondThem() {
        for (int seed = 0; seed < 50; seed++) {
            Random random = new Random(seed);
            SortedMap<Integer, SlotProgress> slots = new TreeMap<>();
            IntStream.range(0, Slots.COUNT)
                    .filter(unused -> random.nextInt(4) > 0)
                    .forEach(slot -> slots.put(slot, randomProgress(slot, random)));
            assertThat(SlotProgress.unpack(SlotProgress.pack(3, slots::get)))
                    .as("seed %d", seed)
                    .isEqualTo(slots);

            long low = random.nextInt(30);
            long high = low + random.nextInt(30);
            slots.forEach((slot, progress) -> LongStream.range(0, 60)
                    .forEach(offset -> assertThat(hasEnded(progress.within(low, high), slot, offset))
                            .isEqualTo(offset < low || (offset < high && hasEnded(progress, slot, offset)))));
        }
    }

    private static SlotProgress randomProgress(int slot, Random random) {
        long next = 20 * random.nextInt(1, 3);
        return new SlotProgress(
                random.nextInt(2),
                next,
                0,
                false,
                random.nextInt(9) == 0,
                random.nextBoolean()
                        ? List.of()
                        : List.of(new OpenLine(slot, random.nextLong(next), 1L, random.nextInt(3), 0L)));
    }

    private static boolean hasEnded(SlotProgress progress, int line, long offset) {
        return offset < progress.next()
                && progress.lines().stream().noneMatch(open -> open.getLine() == line && offset >= open.getOffset());
    }
}
