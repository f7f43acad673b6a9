/**
 * One consumer's side of Kafka's {@code Consumer} interface. Start at {@link io.evenkeel.internal.consumer.PollLoop}.
 */
@NullMarked
package io.evenkeel.internal.consumer;

import org.jspecify.annotations.NullMarked;
