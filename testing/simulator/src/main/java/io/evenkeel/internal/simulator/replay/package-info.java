/** A recorded workload under a virtual clock, with Evenkeel and with the policies that it would replace. */
@NullMarked
package io.evenkeel.internal.simulator.replay;

import org.jspecify.annotations.NullMarked;
