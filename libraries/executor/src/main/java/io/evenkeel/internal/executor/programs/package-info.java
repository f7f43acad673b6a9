/** Process handlers: programs that stay alive, and take one attempt on each line of their standard input. */
@NullMarked
package io.evenkeel.internal.executor.programs;

import org.jspecify.annotations.NullMarked;
