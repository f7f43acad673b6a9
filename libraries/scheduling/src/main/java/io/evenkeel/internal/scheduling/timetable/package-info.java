/** The times of a schedule, from a period or from a cron expression in a time zone. */
@NullMarked
package io.evenkeel.internal.scheduling.timetable;

import org.jspecify.annotations.NullMarked;
