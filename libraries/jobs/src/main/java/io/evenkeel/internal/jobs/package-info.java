/** What makes a job valid, how it is written as JSON, and how much work it counts for. */
@NullMarked
package io.evenkeel.internal.jobs;

import org.jspecify.annotations.NullMarked;
