/** A pool's topics, the clients that reach them, and the threads that run those clients. */
@NullMarked
package io.evenkeel.internal.messaging;

import org.jspecify.annotations.NullMarked;
