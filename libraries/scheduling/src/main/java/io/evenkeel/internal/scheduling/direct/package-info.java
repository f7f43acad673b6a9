/**
 * The gateway's part in direct feeds: it leases their slots to nodes, and moves them by the agreed workloads. Start at
 * {@link io.evenkeel.internal.scheduling.direct.DirectFeed}.
 */
@NullMarked
package io.evenkeel.internal.scheduling.direct;

import org.jspecify.annotations.NullMarked;
