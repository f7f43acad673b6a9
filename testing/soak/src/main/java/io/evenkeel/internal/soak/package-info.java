/** Test equipment: a pool of real processes, faults to strike it with, and the count of what became of its jobs. */
@NullMarked
package io.evenkeel.internal.soak;

import org.jspecify.annotations.NullMarked;
