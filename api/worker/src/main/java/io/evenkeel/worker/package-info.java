/** A scheduler node together with its job executor. */
@NullMarked
package io.evenkeel.worker;

import org.jspecify.annotations.NullMarked;
