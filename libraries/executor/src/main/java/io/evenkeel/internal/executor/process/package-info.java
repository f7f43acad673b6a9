/** Starts a program with exactly the text that it was given, and sees that all its processes end. */
@NullMarked
package io.evenkeel.internal.executor.process;

import org.jspecify.annotations.NullMarked;
