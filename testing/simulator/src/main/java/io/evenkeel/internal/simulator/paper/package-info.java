/** The paper's evaluation, on the production state machine. */
@NullMarked
package io.evenkeel.internal.simulator.paper;

import org.jspecify.annotations.NullMarked;
