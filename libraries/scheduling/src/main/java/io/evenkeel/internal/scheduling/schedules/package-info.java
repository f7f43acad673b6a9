/** Schedules, which submit their jobs as a run at each of their times. */
@NullMarked
package io.evenkeel.internal.scheduling.schedules;

import org.jspecify.annotations.NullMarked;
