package io.evenkeel.internal.scheduling.step;

import io.evenkeel.internal.scheduling.logs.Positions;
import io.evenkeel.internal.scheduling.logs.Watermark;
import io.evenkeel.internal.scheduling.state.Input;
import java.util.List;
import java.util.Optional;

/** The end offset of each partition of the topics that a step writes, taken before it opens. */
record LogEnds(List<Long> arrivals, List<Long> exchange, List<Long> allocations) {
    /** A pending request for the current end offsets of the three topics. */
    record Inquiry(Watermark arrivals, Watermark exchange, Watermark allocations) {
        Inquiry(Positions positions) {
            this(
                    positions.watermark("arrivals"),
                    positions.watermark("exchange"),
                    positions.watermark(Input.ALLOCATIONS.topic()));
        }

        /**
         * Returns the end offsets once they are known and all published allocations have been read. An unread
         * allocation may cover work that the next step would otherwise offer again.
         */
        Optional<LogEnds> answer() {
            return allocations.isReached()
                            && arrivals.ends().isPresent()
                            && exchange.ends().isPresent()
                    ? Optional.of(new LogEnds(
                            arrivals.ends().orElseThrow(),
                            exchange.ends().orElseThrow(),
                            allocations.ends().orElseThrow()))
                    : Optional.empty();
        }

        void withdraw() {
            List.of(arrivals, exchange, allocations).forEach(Watermark::withdraw);
        }
    }
}
