/** A pool's durable state, and the changes to it that commit together. */
@NullMarked
package io.evenkeel.internal.scheduling.state;

import org.jspecify.annotations.NullMarked;
