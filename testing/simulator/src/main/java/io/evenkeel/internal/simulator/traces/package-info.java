/** Readers of recorded workloads, and of the clusters to replay them on. */
@NullMarked
package io.evenkeel.internal.simulator.traces;

import org.jspecify.annotations.NullMarked;
