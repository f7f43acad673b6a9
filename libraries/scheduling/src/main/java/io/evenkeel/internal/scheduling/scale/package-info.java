/** How many cores the pool should have, for an autoscaler. */
@NullMarked
package io.evenkeel.internal.scheduling.scale;

import org.jspecify.annotations.NullMarked;
