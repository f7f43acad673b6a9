/** Single steps in memory: for a table of nodes, or again from the records of a real one. */
@NullMarked
package io.evenkeel.internal.simulator.steps;

import org.jspecify.annotations.NullMarked;
