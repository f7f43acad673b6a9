/** The production state machines under a virtual clock, with the guarantees checked on everything that they do. */
@NullMarked
package io.evenkeel.internal.simulator;

import org.jspecify.annotations.NullMarked;
