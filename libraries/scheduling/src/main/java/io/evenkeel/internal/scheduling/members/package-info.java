/** Which nodes are alive, judged from heartbeats on the gateway's own monotonic clock. */
@NullMarked
package io.evenkeel.internal.scheduling.members;

import org.jspecify.annotations.NullMarked;
