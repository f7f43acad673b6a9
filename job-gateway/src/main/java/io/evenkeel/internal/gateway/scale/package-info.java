/** The signal for autoscalers. */
@NullMarked
package io.evenkeel.internal.gateway.scale;

import org.jspecify.annotations.NullMarked;
