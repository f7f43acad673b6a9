/** Commands that put the guarantees to the test: in simulation, and against real processes. */
@NullMarked
package io.evenkeel.internal.cli.proof;

import org.jspecify.annotations.NullMarked;
