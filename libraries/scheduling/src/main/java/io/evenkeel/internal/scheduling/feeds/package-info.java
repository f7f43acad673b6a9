/** How a feed's records become jobs, and how their replies and dead letters leave the pool. */
@NullMarked
package io.evenkeel.internal.scheduling.feeds;

import org.jspecify.annotations.NullMarked;
