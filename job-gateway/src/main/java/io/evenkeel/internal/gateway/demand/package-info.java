/** Bare demand, for platforms that keep their own jobs. */
@NullMarked
package io.evenkeel.internal.gateway.demand;

import org.jspecify.annotations.NullMarked;
