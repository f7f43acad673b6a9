/** The plug-in interface for deciding where jobs run. */
@NullMarked
package io.evenkeel.placement;

import org.jspecify.annotations.NullMarked;
