/** When steps open, who takes part, and how they end. */
@NullMarked
package io.evenkeel.internal.scheduling.step;

import org.jspecify.annotations.NullMarked;
