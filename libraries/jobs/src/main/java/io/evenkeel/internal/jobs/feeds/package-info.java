/** What gateways and nodes must agree on about feeds: names, slots, progress and outcomes. */
@NullMarked
package io.evenkeel.internal.jobs.feeds;

import org.jspecify.annotations.NullMarked;
