/** The gateway's metrics, which are read from its view of the pool and counted from its commits. */
@NullMarked
package io.evenkeel.internal.gateway.metrics;

import org.jspecify.annotations.NullMarked;
