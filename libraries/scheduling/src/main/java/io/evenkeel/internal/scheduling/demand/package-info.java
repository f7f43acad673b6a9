/** Bare demand, for platforms that keep their own jobs. */
@NullMarked
package io.evenkeel.internal.scheduling.demand;

import org.jspecify.annotations.NullMarked;
