/** The active gateway as one state machine, {@code Coordinator}: start reading there. */
@NullMarked
package io.evenkeel.internal.scheduling;

import org.jspecify.annotations.NullMarked;
