/** How a program names the pool that it works with. */
@NullMarked
package io.evenkeel.messaging;

import org.jspecify.annotations.NullMarked;
