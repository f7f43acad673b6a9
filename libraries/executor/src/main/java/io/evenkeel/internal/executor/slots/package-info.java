/** A node's part in a direct feed, as a state machine. Start at {@link io.evenkeel.internal.executor.slots.Holder}. */
@NullMarked
package io.evenkeel.internal.executor.slots;

import org.jspecify.annotations.NullMarked;
