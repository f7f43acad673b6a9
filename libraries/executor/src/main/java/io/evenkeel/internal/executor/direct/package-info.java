/** The threads and Kafka clients around a node's {@link io.evenkeel.internal.executor.slots.Holder}s. */
@NullMarked
package io.evenkeel.internal.executor.direct;

import org.jspecify.annotations.NullMarked;
