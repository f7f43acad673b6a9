/** Runs a node's assignments within its cores and memory, and reports on them. */
@NullMarked
package io.evenkeel.internal.executor;

import org.jspecify.annotations.NullMarked;
