/** What a platform runs on each server to act on the pool's decisions. */
@NullMarked
package io.evenkeel.executor;

import org.jspecify.annotations.NullMarked;
