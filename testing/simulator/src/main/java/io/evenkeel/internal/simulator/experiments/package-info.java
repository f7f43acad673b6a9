/** Whole experiments, with their tables and charts: the paper's, and the replay of a trace under each policy. */
@NullMarked
package io.evenkeel.internal.simulator.experiments;

import org.jspecify.annotations.NullMarked;
