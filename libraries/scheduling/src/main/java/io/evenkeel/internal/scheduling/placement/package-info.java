/** Spends the workloads that the nodes agree on, and has steps renew them. */
@NullMarked
package io.evenkeel.internal.scheduling.placement;

import org.jspecify.annotations.NullMarked;
