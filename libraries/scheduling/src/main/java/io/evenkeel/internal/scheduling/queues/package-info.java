/** What queues are allowed, and what they hold of the pool. */
@NullMarked
package io.evenkeel.internal.scheduling.queues;

import org.jspecify.annotations.NullMarked;
