package io.evenkeel.internal.messaging;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.kafka.common.utils.Utils;

class PartitionOfTest {
    @Property(seed = "1")
    void aKeyHasThePartitionThatKafkasProducerWouldGiveIt(
            @ForAll String key, @ForAll @IntRange(min = 1, max = 4096) int partitions) {
        assertThat(Topic.partitionOf(key, partitions))
                .isEqualTo(Utils.toPositive(Utils.murmur2(key.getBytes(UTF_8))) % partitions);
    }
}
