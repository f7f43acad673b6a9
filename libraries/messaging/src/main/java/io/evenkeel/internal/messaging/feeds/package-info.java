/** Writes the replies and dead letters of feeds, for gateways and nodes alike. */
@NullMarked
package io.evenkeel.internal.messaging.feeds;

import org.jspecify.annotations.NullMarked;
